package kernel

// MaxStack is the most blocks that a Stack holds.
const MaxStack = 8

// Stack blends blocks of one size in a single pass. Reading them all at once,
// and writing meanwhile, keeps memory much busier than a pass for each would.
type Stack struct {
	blocks [MaxStack]Block
	rows   [MaxStack]cursor
	n      int
}

// cursor is a block as vector code sees it.
type cursor struct {
	row    *byte
	stride int
}

// Push adds a block on top.
func (s *Stack) Push(b Block) {
	s.blocks[s.n] = b
	s.n++
}

// Flush writes the blend to dst, and empties the stack. It never reads dst, and
// keeps it out of the cache if it can. ahead is as for [Over].
func (s *Stack) Flush(dst, ahead Block) {
	for _, b := range s.blocks[:s.n] {
		check(b.Size() == dst.Size())
	}
	head, past := 0, misalignment(dst.start())
	bypass := dst.w >= bypassWidth && past%4 == 0 && dst.stride%bypassAlignment == 0
	if bypass && past > 0 {
		head = (bypassAlignment - past) / 4
	}
	n := vectorPart(dst.w - head)
	s.flushPortable(dst, 0, head)
	if n > 0 {
		for i, b := range s.blocks[:s.n] {
			s.rows[i] = cursor{b.from(head).start(), b.stride}
		}
		vector.stack(dst.from(head).start(), ahead.start(), dst.stride, ahead.stride, n, dst.h, &s.rows[0], s.n, bypass)
	}
	s.flushPortable(dst, head+n, dst.w)
	s.n = 0
}

func (s *Stack) flushPortable(dst Block, left, right int) {
	if left == right {
		return
	}
	var rows [MaxStack][]byte
	for y := range dst.h {
		for i := range s.n {
			rows[i] = s.blocks[i].Row(y)[4*left : 4*right]
		}
		d := dst.Row(y)[4*left : 4*right]
		if s.n == 1 {
			copy(d, rows[0])
			continue
		}
		for at := 0; at < len(d); at += 4 {
			p := load(rows[0], at)
			for _, row := range rows[1:s.n] {
				p = over(load(row, at), p)
			}
			store(d, at, p)
		}
	}
}
