package rbac

import "github.com/grantbook/grantbook/internal/work"

const chunkSize = 512

// chunks gathers a list that may get long. Growing one slice by append would allocate five times its size.
type chunks[E any] struct {
	full [][]E
	last []E
}

func (c *chunks[E]) add(e E) {
	if len(c.last) == chunkSize {
		c.full, c.last = append(c.full, c.last), make([]E, 0, chunkSize)
	}
	c.last = append(c.last, e)
}

func (c *chunks[E]) list() []E {
	if c.full == nil {
		return c.last
	}
	list := work.Grow([]E{}, len(c.full)*chunkSize+len(c.last))
	for _, chunk := range c.full {
		list = append(list, chunk...)
	}
	return append(list, c.last...)
}
