package sheet

import (
	"cmp"
	"encoding/xml"
	"fmt"
	"math"
	"path"
	"slices"
	"strings"

	"github.com/xuri/excelize/v2"

	"github.com/grantbook/grantbook/internal/apperr"
	"github.com/grantbook/grantbook/internal/fold"
	"github.com/grantbook/grantbook/internal/formats/textfile"
	"github.com/grantbook/grantbook/internal/work"
)

// A workbook is read by the library, but for its cells and their texts.
type workbook struct {
	*excelize.File
	*archive
	date1904 bool
	// paths has each sheet's part.
	paths  map[string]string
	shared []sharedText
	// struck has the styles that are struck through.
	struck map[string]bool
	// looks has what values show, once the library has said.
	looks map[storedValue]string
	// text counts towards its limit.
	text int
}

func readWorkbook(data []byte, options Options) (table *Table, err error) {
	packed, frame, err := openArchive(options.Budget, data)
	if err != nil {
		return nil, err
	}
	// The library indexes by what the file says, and a damaged file must not end the server.
	defer func() {
		if recovered := recover(); work.Reason(recovered) != nil {
			panic(recovered)
		} else if recovered != nil {
			table, err = nil, damaged(fmt.Errorf("%v", recovered))
		}
	}()
	// With equal limits nothing is unpacked to a temporary file.
	file, err := excelize.OpenReader(frame, excelize.Options{UnzipSizeLimit: maxUnpacked, UnzipXMLSizeLimit: maxUnpacked})
	if err != nil {
		return nil, damaged(err)
	}
	defer func() { _ = file.Close() }()
	w := &workbook{File: file, archive: packed, looks: map[storedValue]string{}}
	w.struck, w.paths = w.struckStyles(), w.sheetPaths()
	if err := w.readShared(); err != nil {
		return nil, err
	}
	if props, err := file.GetWorkbookProps(); err == nil && props.Date1904 != nil {
		w.date1904 = *props.Date1904
	}
	name, err := w.choose(options)
	if err != nil {
		return nil, err
	}
	table = &Table{}
	w.noteOtherSheets(table, name)
	found, err := w.readSheet(name, math.MaxInt)
	if err != nil {
		return nil, err
	}
	if cell := found.uncalculated; cell != "" {
		_, line, _ := excelize.CellNameToCoordinates(cell)
		return nil, textfile.Refuse(apperr.Invalid, max(0, line), "Cell %.10s has a formula that was never calculated. Open the workbook in a spreadsheet, and save it again.", cell)
	}
	table.Rows = found.rows
	table.Header = findHeader(table.Rows, options.IsHeader)
	table.warnOfHidden(w.budget, &found.hidden)
	w.warnOfComments(table, name)
	return table, table.fill(w.budget, found.merges)
}

func damaged(cause error) error {
	err := apperr.Errorf(apperr.Invalid, "The file is a damaged workbook, or another kind of zip file. Save it again as .xlsx or CSV.")
	err.Cause = cause
	return err
}

func (w *workbook) sheetPaths() map[string]string {
	targets, paths := map[string]string{}, map[string]string{}
	// A sheet that is left without a path is refused when it is read.
	_ = w.walk("xl/_rels/workbook.xml.rels", func(token xml.Token) error {
		if element, ok := token.(xml.StartElement); ok && element.Name.Local == "Relationship" {
			target, absolute := strings.CutPrefix(attribute(element, "Target"), "/")
			if !absolute {
				target = path.Join("xl", target)
			}
			id := attribute(element, "Id")
			targets[id] = cmp.Or(targets[id], target)
		}
		return nil
	})
	for _, sheet := range w.WorkBook.Sheets.Sheet {
		paths[sheet.Name] = cmp.Or(paths[sheet.Name], targets[sheet.ID])
	}
	return paths
}

func (w *workbook) isVisible(name string) bool {
	w.budget.Spend(len(w.paths)) // the library looks at every sheet
	visible, _ := w.GetSheetVisible(name)
	return visible
}

// choose returns the named sheet, or else the only visible one that has a header.
func (w *workbook) choose(options Options) (string, error) {
	names := w.GetSheetList()
	if len(names) == 0 {
		return "", damaged(nil)
	}
	if options.Sheet != "" {
		for _, same := range []func(a, b string) bool{strings.EqualFold, func(a, b string) bool { return fold.Text(a) == fold.Text(b) }} {
			if i := slices.IndexFunc(names, func(name string) bool { return same(Clean(name), Clean(options.Sheet)) }); i >= 0 {
				return names[i], nil
			}
		}
		return "", apperr.Invalidf("sheet", "The workbook has no sheet %s. It has %s.", apperr.Quote(options.Sheet), apperr.QuoteAll(names))
	}
	var candidates []string
	for _, name := range names {
		if !w.isVisible(name) || len(names) == 1 {
			continue
		}
		start, err := w.readSheet(name, headerSearch)
		if apperr.CodeOf(err) == apperr.Limit {
			return "", err
		}
		if err == nil && findHeader(start.rows, options.IsHeader) >= 0 {
			candidates = append(candidates, name)
		}
	}
	if len(candidates) > 1 {
		return "", apperr.Invalidf("sheet", "The workbook has several sheets that could be meant: %s. Name one (--sheet on the command line).", apperr.QuoteAll(candidates))
	}
	return append(candidates, names[0])[0], nil
}
