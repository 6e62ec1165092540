package sheet

import (
	"bytes"
	"slices"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/xuri/excelize/v2"
)

func TestAWorkbookContinuesLongTextsAtTheEndOfTheirRow(t *testing.T) {
	const most = excelize.TotalCellChars
	header := []string{"before", "id", "after"}
	for name, c := range map[string]struct {
		row   []string
		cells int
	}{
		"full cells":             {[]string{strings.Repeat("a", most), "1", strings.Repeat("語", most)}, 3},
		"one character too many": {[]string{strings.Repeat("a", most+1), "1", "b"}, 4},
		"a pair at the edge":     {[]string{"a", "1", strings.Repeat("😀", most/2+1)}, 4},
		"two long texts":         {[]string{strings.Repeat("a <b> ", 12_000), "1", strings.Repeat("=é\n ", 9000)}, 6},
	} {
		data, err := written(XLSX, "Test", slices.Values([][]string{header, c.row, {"x", "2", "y"}}))
		if err != nil {
			t.Fatal(err)
		}
		file, err := excelize.OpenReader(bytes.NewReader(data))
		if err != nil {
			t.Fatal(err)
		}
		rows, err := file.GetRows("Test")
		if err != nil || len(rows) != 3 || len(rows[1]) != c.cells || len(rows[2]) != len(header) {
			t.Fatalf("%s: got %.20q, %v", name, rows, err)
		}
		whole := slices.Clone(rows[1][:len(header)])
		for i, cell := range rows[1] {
			if length := len(utf16.Encode([]rune(cell))); length > most {
				t.Errorf("%s: a cell has %d characters", name, length)
			}
			if column, rest, _ := strings.Cut(cell, ", continued: "); i >= len(header) {
				whole[slices.Index(header, column)] += rest
			}
		}
		if !slices.Equal(whole, c.row) {
			t.Errorf("%s: the cells do not add up to the texts", name)
		}
	}
}
