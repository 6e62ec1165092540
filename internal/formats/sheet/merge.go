package sheet

import (
	"slices"
	"strings"

	"github.com/grantbook/grantbook/internal/work"
	"github.com/xuri/excelize/v2"
)

// A merge is a range of cells that shows as one.
type merge struct{ top, left, bottom, right int }

func appendMerge(merges []merge, ref string) []merge {
	from, to, _ := strings.Cut(ref, ":")
	left, top, fromErr := excelize.CellNameToCoordinates(from)
	right, bottom, toErr := excelize.CellNameToCoordinates(to)
	if fromErr != nil || toErr != nil {
		return merges
	}
	return append(merges, merge{top, left, bottom, right})
}

// fill repeats a merged cell below the header in each cell that it covers, as a reader sees it: one
// module beside five rows, one end date for a team. A row that is all one cell is a heading, and stays one.
func (t *Table) fill(budget *work.Budget, merges []merge) error {
	rows, filled := t.Rows[t.Header+1:], 0
	for _, m := range merges {
		budget.Spend(stepsPerCell)
		first, found := slices.BinarySearchFunc(rows, m.top, func(r Row, line int) int { return r.Line - line })
		if !found || len(rows[first].Cells) == 1 && m.right > m.left {
			continue
		}
		cell := rows[first].Cell(m.left)
		if min(m.bottom-m.top+1, len(rows)-first)*(m.right-m.left+1) > maxCells-filled {
			return tooManyCells(m.top)
		}
		for i := first; cell.Text != "" && i < len(rows) && rows[i].Line <= m.bottom; i++ {
			cells := slices.DeleteFunc(rows[i].Cells, func(c Cell) bool { return c.Column >= m.left && c.Column <= m.right })
			for cell.Column = m.left; cell.Column <= m.right; cell.Column++ {
				cells = append(cells, cell)
			}
			if filled += len(cells); filled > maxCells {
				return tooManyCells(m.top)
			}
			budget.Spend(stepsPerCell * len(cells))
			slices.SortFunc(cells, func(a, b Cell) int { return a.Column - b.Column })
			rows[i].Cells = cells
		}
	}
	return nil
}
