package control

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"

	"github.com/gsflinger/gsflinger/internal/protocol/wlc"
	"github.com/gsflinger/gsflinger/protocol/wire"
)

// Client makes calls. It is safe for concurrent use.
type Client struct {
	conn    *wlc.Conn
	control *wlc.GsControl
}

// NewClient takes over a socket that is connected to the server.
func NewClient(ctx context.Context, socket int) (*Client, error) {
	conn, err := wlc.NewConn(socket)
	if err != nil {
		return nil, err
	}
	conn.Start()
	if err := conn.Roundtrip(ctx); err != nil {
		conn.Close()
		return nil, fmt.Errorf("the server does not answer: %w", err)
	}
	global, ok := conn.Find(wlc.GsControlName)
	if !ok {
		conn.Close()
		return nil, errors.New("the server does not trust this user, or is not gsflinger; run as root, as the server's user or as one of its trusted users")
	}
	return &Client{conn: conn, control: wlc.BindGsControl(global)}, nil
}

// Close disconnects.
func (c *Client) Close() { c.conn.Close() }

// Call runs the command and waits for its result.
func (command Command[A, R]) Call(ctx context.Context, c *Client, args A) (R, error) {
	var result R
	arguments, err := json.Marshal(args)
	if err != nil {
		return result, err
	}
	data, err := c.call(ctx, command.Name, arguments)
	if err != nil {
		return result, err
	}
	if err := decode(data, &result); err != nil {
		return result, fmt.Errorf("%s: read the server's answer: %w", command.Name, err)
	}
	return result, nil
}

func (c *Client) call(ctx context.Context, name string, arguments []byte) ([]byte, error) {
	type answer struct {
		data []byte
		err  error
	}
	answers := make(chan answer, 1)
	call := c.control.Call(name, &wlc.GsCallEvents{
		Result: func(fd *wire.FD) {
			file := os.NewFile(uintptr(fd.Take()), "result")
			data, err := io.ReadAll(file)
			answers <- answer{data, errors.Join(err, file.Close())}
		},
		Failed: func(message string) { answers <- answer{err: errors.New(message)} },
	})
	defer func() {
		call.Destroy()
		_ = c.conn.Flush() // a broken connection has cancelled the call already
	}()
	const fitsOneMessage = 4000
	for chunk := range slices.Chunk(arguments, fitsOneMessage) {
		call.Write(chunk)
	}
	call.Run()
	if err := c.conn.Flush(); err != nil {
		return nil, err
	}
	select {
	case a := <-answers:
		return a.data, a.err
	case <-c.conn.Done():
		return nil, c.conn.Err()
	case <-ctx.Done():
		return nil, context.Cause(ctx)
	}
}
