package bq_test

import (
	"context"
	"errors"
	"fmt"
	"log"

	"github.com/gsflinger/gsflinger/bq"
)

// In a mailbox the consumer gets only the newest frame.
func Example() {
	check := func(err error) {
		if err != nil {
			log.Fatal(err)
		}
	}
	producer, consumer := bq.New(nil)
	check(consumer.Connect(bq.ConsumerOptions{}))
	_, err := producer.Connect(bq.ProducerOptions{API: bq.CPU})
	check(errors.Join(err, producer.SetAsync(true)))

	for _, red := range []byte{10, 20, 30} {
		grant, err := producer.Dequeue(context.Background(), bq.Request{})
		check(err)
		buffer, err := producer.RequestBuffer(grant.Slot)
		check(err)
		buffer.Planes[0].Pix[0] = red
		buffer.Close()
		_, err = producer.Queue(grant.Slot, bq.Input{})
		check(err)
	}

	frame, err := consumer.Acquire(0, 0)
	check(err)
	fmt.Println("frame", frame.Number, "has red", frame.Buffer.Planes[0].Pix[0])
	frame.Buffer.Close()
	check(consumer.Release(frame.Slot, frame.Number, nil))
	check(consumer.Disconnect())
	// Output: frame 3 has red 30
}
