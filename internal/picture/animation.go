package picture

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"image"
	"io"
	"math"
	"os"
	"slices"
	"time"
)

// Animation gathers opaque pictures into an animated PNG, which is lossless
// and plays in browsers and in mpv. It keeps only what changed, compressed, and
// not in memory: a recording of video grows by many megabytes a second.
type Animation struct {
	spool  *os.File // each frame's data in turn
	header []byte   // the first picture's IHDR
	frames []animationFrame
	last   *image.RGBA
}

type animationFrame struct {
	area image.Rectangle
	at   time.Duration
	size int // in the spool
}

// NewAnimation returns an empty animation, which must be closed.
func NewAnimation() (*Animation, error) {
	spool, err := os.CreateTemp("", "gsflinger-recording-")
	if err != nil {
		return nil, fmt.Errorf("%w (set TMPDIR to a writable directory)", err)
	}
	if err := os.Remove(spool.Name()); err != nil {
		return nil, errors.Join(err, spool.Close())
	}
	return &Animation{spool: spool}, nil
}

// Close frees the pictures.
func (a *Animation) Close() {
	_ = a.spool.Close() // its content is no longer wanted
}

// Add appends the picture that was shown from a time on, and keeps img.
func (a *Animation) Add(img *image.RGBA, at time.Duration) error {
	area := img.Rect
	if a.last != nil {
		if img.Rect != a.last.Rect {
			return fmt.Errorf("the screen changed size from %v to %v", a.last.Rect.Size(), img.Rect.Size())
		}
		area = changedArea(a.last, img)
	}
	if area.Empty() {
		return nil
	}
	if !img.Opaque() { // its parts would be encoded with differing headers
		return errors.New("a recording cannot hold a translucent picture")
	}
	var encoded bytes.Buffer
	if err := Encode(&encoded, img.SubImage(area)); err != nil {
		return err
	}
	chunks := chunksOf(encoded.Bytes())
	if _, err := a.spool.Write(chunks["IDAT"]); err != nil {
		return err
	}
	if a.last == nil {
		a.header = chunks["IHDR"]
	}
	a.frames, a.last = append(a.frames, animationFrame{area, at, len(chunks["IDAT"])}), img
	return nil
}

// Len returns the number of different pictures.
func (a *Animation) Len() int { return len(a.frames) }

func changedArea(a, b *image.RGBA) (area image.Rectangle) {
	width := a.Rect.Dx()
	for y := range a.Rect.Dy() {
		rowA, rowB := a.Pix[y*a.Stride:][:4*width], b.Pix[y*b.Stride:][:4*width]
		if bytes.Equal(rowA, rowB) {
			continue
		}
		first, last := 0, len(rowA)-1
		for rowA[first] == rowB[first] {
			first++
		}
		for rowA[last] == rowB[last] {
			last--
		}
		area = area.Union(image.Rect(first/4, y, last/4+1, y+1))
	}
	return area
}

const signature = "\x89PNG\r\n\x1a\n"

// chunksOf joins the data of each type of chunk in a PNG of our own making.
func chunksOf(file []byte) map[string][]byte {
	chunks := map[string][]byte{}
	for rest := file[len(signature):]; len(rest) > 0; {
		length, kind := binary.BigEndian.Uint32(rest), string(rest[4:8])
		chunks[kind] = append(chunks[kind], rest[8:8+length]...)
		rest = rest[12+length:]
	}
	return chunks
}

// Write writes the animation, whose last picture lasts until end. There must be one.
func (a *Animation) Write(w io.Writer, end time.Duration) error {
	out := bufio.NewWriter(w)
	_, _ = out.WriteString(signature) // Flush reports the first error
	chunk := func(kind string, data ...[]byte) {
		body := append([]byte(kind), bytes.Join(data, nil)...)
		_, _ = out.Write(slices.Concat(words(len(body)-len(kind)), body, words(int(crc32.ChecksumIEEE(body)))))
	}
	const playOnce = 1
	chunk("IHDR", a.header)
	chunk("acTL", words(len(a.frames), playOnce))
	spooled := io.NewSectionReader(a.spool, 0, math.MaxInt64)
	for i, frame := range a.frames {
		data := make([]byte, frame.size)
		if _, err := io.ReadFull(spooled, data); err != nil {
			return err
		}
		until := end
		if i+1 < len(a.frames) {
			until = a.frames[i+1].at
		}
		// Chunks are numbered in one sequence, in which the first picture's data has no place.
		sequence := max(0, 2*i-1)
		keepAndReplace := []byte{0, 0}
		chunk("fcTL", words(sequence, frame.area.Dx(), frame.area.Dy(), frame.area.Min.X, frame.area.Min.Y), delay(until-frame.at), keepAndReplace)
		if i == 0 {
			chunk("IDAT", data)
		} else {
			chunk("fdAT", words(sequence+1), data)
		}
	}
	chunk("IEND")
	return out.Flush()
}

// delay writes d as a fraction of a second in two 16-bit numbers.
func delay(d time.Duration) []byte {
	const most = 1<<16 - 1
	count, perSecond := max(1, d.Round(time.Millisecond).Milliseconds()), 1000
	for count > most && perSecond > 1 {
		count, perSecond = count/10, perSecond/10
	}
	return binary.BigEndian.AppendUint16(binary.BigEndian.AppendUint16(nil, uint16(min(count, most))), uint16(perSecond))
}

func words(values ...int) (data []byte) {
	for _, v := range values {
		data = binary.BigEndian.AppendUint32(data, uint32(v))
	}
	return data
}
