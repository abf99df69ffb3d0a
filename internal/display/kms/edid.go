package kms

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// monitor is what a monitor says it is.
type monitor struct{ maker, model, serial string }

// parseEDID gives the zero monitor for data that is no EDID.
func parseEDID(edid []byte) monitor {
	const blockSize, serialTag, nameTag = 128, 0xff, 0xfc
	if len(edid) < blockSize || !bytes.HasPrefix(edid, []byte("\x00\xff\xff\xff\xff\xff\xff\x00")) {
		return monitor{}
	}
	// The maker is three letters of five bits each, with A as 1.
	letters := binary.BigEndian.Uint16(edid[8:])
	m := monitor{
		maker: string([]byte{'@' + byte(letters>>10&31), '@' + byte(letters>>5&31), '@' + byte(letters&31)}),
		model: fmt.Sprintf("0x%04X", binary.LittleEndian.Uint16(edid[10:])),
	}
	if serial := binary.LittleEndian.Uint32(edid[12:]); serial != 0 {
		m.serial = strconv.FormatUint(uint64(serial), 10)
	}
	for descriptor := range slices.Chunk(edid[54:126], 18) {
		switch text := descriptorText(descriptor[5:]); {
		case descriptor[0] != 0 || descriptor[1] != 0 || text == "": // a timing, or nothing
		case descriptor[3] == nameTag:
			m.model = text
		case descriptor[3] == serialTag:
			m.serial = text
		}
	}
	return m
}

// descriptorText keeps only printable ASCII, as the bytes are the monitor's to choose.
func descriptorText(field []byte) string {
	field, _, _ = bytes.Cut(field, []byte("\n"))
	return strings.TrimSpace(string(slices.DeleteFunc(slices.Clone(field), func(b byte) bool { return b < ' ' || b > '~' })))
}
