package control

import (
	"encoding/binary"
	"errors"
	"image"
)

// Picture is a result that travels as raw pixels, leaving PNG encoding to the caller.
type Picture struct{ Image *image.RGBA }

const pictureHeader = 8

// MarshalBinary gives the width, the height and the rows.
func (p *Picture) MarshalBinary() ([]byte, error) {
	r := p.Image.Rect
	data := make([]byte, 0, pictureHeader+4*r.Dx()*r.Dy())
	data = binary.LittleEndian.AppendUint32(data, uint32(r.Dx()))
	data = binary.LittleEndian.AppendUint32(data, uint32(r.Dy()))
	for y := r.Min.Y; y < r.Max.Y; y++ {
		data = append(data, p.Image.Pix[p.Image.PixOffset(r.Min.X, y):][:4*r.Dx()]...)
	}
	return data, nil
}

// UnmarshalBinary keeps data.
func (p *Picture) UnmarshalBinary(data []byte) error {
	if len(data) < pictureHeader {
		return errors.New("a picture with no size")
	}
	w, h, pix := binary.LittleEndian.Uint32(data), binary.LittleEndian.Uint32(data[4:]), data[pictureHeader:]
	if len(pix) == 0 || len(pix)%4 != 0 || uint64(w)*uint64(h) != uint64(len(pix)/4) {
		return errors.New("a picture whose pixels do not match its size")
	}
	p.Image = &image.RGBA{Pix: pix, Stride: 4 * int(w), Rect: image.Rect(0, 0, int(w), int(h))}
	return nil
}
