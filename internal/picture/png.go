package picture

import (
	"bytes"
	"fmt"
	"image"
	"image/png"
	"io"
	"os"

	"github.com/gsflinger/gsflinger/gfx"
)

// Read loads a PNG file.
func Read(path string) (image.Image, error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	// The header first, since a few bytes can claim a picture of many gigabytes.
	header, err := png.DecodeConfig(bytes.NewReader(data))
	if err == nil && max(header.Width, header.Height) > gfx.MaxBufferSide {
		return nil, fmt.Errorf("%s is %dx%d, larger than any screen", path, header.Width, header.Height)
	}
	img, err := png.Decode(bytes.NewReader(data))
	if err != nil {
		return nil, fmt.Errorf("read %s: %w", path, err)
	}
	return img, nil
}

// Encode writes img as a PNG. The same pixels always give the same bytes.
func Encode(w io.Writer, img image.Image) error {
	return (&png.Encoder{CompressionLevel: png.BestSpeed}).Encode(w, img)
}
