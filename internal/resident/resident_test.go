package resident

import (
	"slices"
	"strings"
	"testing"
)

func TestOnlyUnchangedPagesOfTheFileAreListed(t *testing.T) {
	const smaps = `1000-2000 r-xp 00000000 fe:00 7 /bin/my server
Anonymous:             0 kB
2000-3000 r--p 00001000 fe:00 7 /bin/my server
Anonymous:             4 kB
3000-4000 rw-p 00002000 fe:00 7 /bin/my server
Anonymous:             0 kB
4000-5000 r-xp 00000000 fe:00 8 /lib/libc.so
Anonymous:             0 kB
`
	if got, want := unchanged(strings.NewReader(smaps), "/bin/my server"), []span{{0x1000, 0x2000}}; !slices.Equal(got, want) {
		t.Errorf("got %x, want %x", got, want)
	}
}

func TestTheProgramRunsOnAfterTrim(t *testing.T) {
	if err := Trim(); err != nil {
		t.Fatal(err)
	}
}
