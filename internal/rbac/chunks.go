package rbac

import "slices"

// chunks gathers a list that may get long. Growing one slice by append would allocate five times its size.
type chunks[E any] struct {
	full [][]E
	last []E
}

func (c *chunks[E]) add(e E) {
	const size = 512
	if len(c.last) == size {
		c.full, c.last = append(c.full, c.last), make([]E, 0, size)
	}
	c.last = append(c.last, e)
}

func (c *chunks[E]) list() []E {
	if c.full == nil {
		return c.last
	}
	return slices.Concat(append(c.full, c.last)...)
}
