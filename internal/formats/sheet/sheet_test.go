package sheet

import (
	"archive/zip"
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"iter"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/xuri/excelize/v2"
	"pgregory.net/rapid"

	"github.com/grantbook/grantbook/internal/apperr"
	"github.com/grantbook/grantbook/internal/testkit/policytest"
)

var byID = Options{IsHeader: func(r Row) bool { return slices.ContainsFunc(r.Cells, func(c Cell) bool { return c.Text == "id" }) }}

// cells lists the header and what is below it, as "A1=id B1=name".
func cells(t *testing.T, data []byte, options Options) string {
	t.Helper()
	table, err := Read(data, options)
	if err != nil {
		t.Fatalf("%.60q: %v", data, err)
	}
	var list []string
	for _, row := range table.Rows[table.Header:] {
		for _, cell := range row.Cells {
			if cell.Time != nil {
				cell.Text = cell.Time.Format(time.DateTime)
			}
			list = append(list, CellName(row.Line, cell.Column)+"="+cell.Text)
		}
	}
	return strings.Join(list, " ")
}

func wantRefusal(t *testing.T, data []byte, options Options, code apperr.Code, line int, says string) {
	t.Helper()
	_, err := Read(data, options)
	if e, ok := errors.AsType[*apperr.Error](err); !ok || e.Code != code || e.Line != line || !strings.Contains(e.Message, says) {
		t.Errorf("%.60q: %v, want %s on line %d with %q", data, err, code, line, says)
	}
}

func TestText(t *testing.T) {
	for text, want := range map[string]string{
		"id,name\n007,Zoë":                            "A1=id B1=name A2=007 B2=Zoë",
		"id;name\r\n007;Zo\xeb, Jr\r\n":               "A1=id B1=name A2=007 B2=Zoë, Jr",
		"\ufeffid\t\tname\n\t\t\n1\t\t\"a\tb\"":       "A1=id C1=name A3=1 C3=a\tb",
		"sep=;\nid;a,b,c\n1;2":                        "A2=id B2=a,b,c A3=1 B3=2",
		"id\nStaff; all, of, them\n\nid;name\n1;a":    "A4=id B4=name A5=1 B5=a",
		" id , name \n \"1\" ,\u00a0\"a,\"\"b\"\"\" ": "A1=id B1=name A2=1 B2=a,\"b\"",
		"id,name\n1,\"a\nb\"\n2,5\" pipe":             "A1=id B1=name A2=1 B2=a\nb A4=2 B4=5\" pipe",
		"id,name\n=\"007\",'=1+1\n't Hooft,''@a":      "A1=id B1=name A2=007 B2==1+1 A3='t Hooft B3='@a",
	} {
		if got := cells(t, []byte(text), byID); got != want {
			t.Errorf("%q:\n got %q\nwant %q", text, got, want)
		}
	}
}

func TestTextThatCannotBeReadIsRefusedAtItsLine(t *testing.T) {
	wantRefusal(t, []byte("id,name\n1,\"Ana\n2,Ben\n"), byID, apperr.Invalid, 2, "never closed")
	wantRefusal(t, []byte("id,name\n1,\"Ana\n2,\"Ben\"\n"), byID, apperr.Invalid, 2, "does not end with one")
	wantRefusal(t, []byte("id,name\n1,Zo\xeb\n2,Zoë\n"), byID, apperr.Invalid, 3, "neither")
	wantRefusal(t, []byte("id,name\n1,\xc8\xe2\xe0\xed\n"), byID, apperr.Invalid, 2, "neither") // Cyrillic, in Windows-1251
	wantRefusal(t, []byte("\xd0\xcf\x11\xe0\xa1\xb1"), byID, apperr.Invalid, 0, ".xls")
	wantRefusal(t, []byte("PK\x03\x04 and nothing more"), byID, apperr.Invalid, 0, "damaged")
	wantRefusal(t, []byte("id\n"+strings.Repeat(",", maxColumns)+"x"), byID, apperr.Limit, 2, "columns")
}

func TestAGuessedCodePageIsNoted(t *testing.T) {
	table, err := Read([]byte("id,name\n1,Zo\xeb \x80\n"), byID)
	if err != nil || len(table.Notes.All()) != 1 || !strings.Contains(table.Notes.All()[0], `line 2 should not read "1,Zoë €"`) {
		t.Errorf("%+v, %v", table, err)
	}
}

func book(t *testing.T, fill func(f *excelize.File) []error) []byte {
	t.Helper()
	f := excelize.NewFile()
	if err := errors.Join(append([]error{f.SetSheetRow("Sheet1", "A1", &[]any{"id", "name"})}, fill(f)...)...); err != nil {
		t.Fatal(err)
	}
	packed, err := f.WriteToBuffer()
	if err != nil {
		t.Fatal(err)
	}
	return packed.Bytes()
}

func formatted(f *excelize.File, cell string, value any, format string) error {
	style, err := f.NewStyle(&excelize.Style{CustomNumFmt: &format})
	return errors.Join(err, f.SetCellValue("Sheet1", cell, value), f.SetCellStyle("Sheet1", cell, cell, style))
}

func TestWorkbookCells(t *testing.T) {
	data := book(t, func(f *excelize.File) []error {
		return []error{
			formatted(f, "A3", 7, "000"), formatted(f, "B3", 1234567, "#,##0.00"), formatted(f, "C3", 47515.375, "dd/mm/yy"), formatted(f, "D3", 0.6, "0"),
			f.SetSheetRow("Sheet1", "A4", &[]any{"0012", 123456789012345, 1.23456789012346e17, true, " 1e3 ", "12345678901234567890"}),
			f.SetSheetRow("Sheet1", "A5", &[]any{"a", "team"}), f.SetCellValue("Sheet1", "A6", "b"), f.MergeCell("Sheet1", "B5", "B6"),
			f.SetCellValue("Sheet1", "A7", "Heading"), f.MergeCell("Sheet1", "A7", "C7"),
		}
	})
	const want = "A1=id B1=name A3=007 B3=1234567 C3=2030-02-01 09:00:00 D3=0.6 " +
		"A4=0012 B4=123456789012345 C4=1.23456789012346E+17 D4=TRUE E4=1e3 F4=12345678901234567890 A5=a B5=team A6=b B6=team A7=Heading"
	if got := cells(t, data, byID); got != want {
		t.Errorf(" got %s\nwant %s", got, want)
	}
}

func TestAFormulaWithNoResultIsNotAnEmptyCell(t *testing.T) {
	data := book(t, func(f *excelize.File) []error { return []error{f.SetCellFormula("Sheet1", "B2", `"x"`)} })
	wantRefusal(t, data, byID, apperr.Invalid, 2, "never calculated")
}

func TestChoosingASheet(t *testing.T) {
	add := func(header string, visible bool) []byte {
		return book(t, func(f *excelize.File) []error {
			_, err := f.NewSheet("Other")
			return []error{err, f.SetCellValue("Other", "C2", header), f.SetSheetVisible("Other", visible)}
		})
	}
	for _, data := range [][]byte{add("Read me", true), add("id", false)} {
		if got := cells(t, data, byID); got != "A1=id B1=name" {
			t.Errorf("got %s", got)
		}
	}
	wantRefusal(t, add("id", true), byID, apperr.Invalid, 0, `"Sheet1" and "Other"`)
	wantRefusal(t, add("id", true), Options{IsHeader: byID.IsHeader, Sheet: "Third"}, apperr.Invalid, 0, "no sheet")
	if got := cells(t, add("id", true), Options{IsHeader: byID.IsHeader, Sheet: "other"}); got != "C2=id" {
		t.Errorf("got %s", got)
	}
}

// withSheet returns a workbook whose sheet has this XML, and claims to have this size. Its third
// shared text is long.
func withSheet(t *testing.T, xml string, size uint64) []byte {
	t.Helper()
	data := book(t, func(f *excelize.File) []error {
		return []error{f.SetCellValue("Sheet1", "C1", strings.Repeat("x", 30_000))}
	})
	original, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		t.Fatal(err)
	}
	var packed bytes.Buffer
	archive := zip.NewWriter(&packed)
	for _, part := range original.File {
		var w io.Writer
		switch {
		case part.Name != "xl/worksheets/sheet1.xml":
			w, err = io.Discard, archive.Copy(part)
		case size > 0:
			w, err = archive.CreateRaw(&zip.FileHeader{Name: part.Name, CompressedSize64: uint64(len(xml)), UncompressedSize64: size})
		default:
			w, err = archive.Create(part.Name)
		}
		if err == nil {
			_, err = io.WriteString(w, xml)
		}
		if err != nil {
			t.Fatal(err)
		}
	}
	if err := archive.Close(); err != nil {
		t.Fatal(err)
	}
	return packed.Bytes()
}

func TestOversizedAndDamagedWorkbooks(t *testing.T) {
	const start = `<worksheet><sheetData><row r="1"><c r="A1" t="str"><v>id</v></c></row>`
	const end = `</sheetData></worksheet>`
	wantRefusal(t, withSheet(t, start+end, 1<<40), byID, apperr.Limit, 0, "unpacks")
	wantRefusal(t, withSheet(t, start+end, 10), byID, apperr.Invalid, 0, "damaged")
	wantRefusal(t, withSheet(t, start+`<row r="2"><c r="A2"><v>1`, 0), byID, apperr.Invalid, 0, "damaged")
	wantRefusal(t, withSheet(t, start+`<row r="999999999999"><c><v>1</v></c></row>`+end, 0), byID, apperr.Invalid, 0, "damaged")
	wantRefusal(t, withSheet(t, start+`<row r="2">`+strings.Repeat(`<c t="s"><v>2</v></c>`, 10_000)+`</row>`+end, 0), byID, apperr.Limit, 0, "of text")
	var wide strings.Builder
	for line := 2; line < 300; line++ {
		fmt.Fprintf(&wide, `<row r="%d"><c r="A%[1]d"><v>1</v></c><c r="B%[1]d"><v>1</v></c></row>`, line)
	}
	wantRefusal(t, withSheet(t, start+wide.String()+`</sheetData><mergeCells><mergeCell ref="B2:XFD1048576"/></mergeCells></worksheet>`, 0), byID, apperr.Limit, 2, "cells")
}

func TestNoWrittenCellIsAFormula(t *testing.T) {
	row := []string{"=1+1", "+1", "-1", "@a", "\t=1", " =1", "\n=1", "007"}
	data, err := written("csv", "Test", slices.Values([][]string{row}))
	if err != nil {
		t.Fatal(err)
	}
	got, err := csv.NewReader(bytes.NewReader(data)).Read()
	if want := []string{"'=1+1", "'+1", "'-1", "'@a", "'\t=1", "' =1", "'\n=1", "007"}; err != nil || !slices.Equal(got, want) {
		t.Errorf("CSV has %q, %v", got, err)
	}
	if data, err = written(XLSX, "Test", slices.Values([][]string{row})); err != nil {
		t.Fatal(err)
	}
	f, err := excelize.OpenReader(bytes.NewReader(data))
	if err != nil {
		t.Fatal(err)
	}
	for i, want := range row {
		value, _ := f.GetCellValue("Test", CellName(1, i+1))
		if kind, _ := f.GetCellType("Test", CellName(1, i+1)); value != want || kind != excelize.CellTypeInlineString {
			t.Errorf("the workbook has %q of type %v for %q", value, kind, want)
		}
	}
}

func TestWhatIsWrittenIsReadBack(t *testing.T) {
	policytest.Check(t, 40, func(t *rapid.T) {
		row := append(rapid.SliceOfN(policytest.Text(), 30, 30).Draw(t, "row"), "end")
		for _, format := range []string{CSV, XLSX} {
			data, err := written(format, "Test", slices.Values([][]string{{"id", "name"}, row}))
			if err != nil {
				t.Fatal(err)
			}
			table, err := Read(data, byID)
			if err != nil || len(table.Rows) != 2 {
				t.Fatalf("%s: %+v, %v", format, table, err)
			}
			for i, text := range row {
				if got := table.Rows[1].Cell(i + 1).Text; got != Clean(text) && (format == CSV || got != AfterRoundTrip(text)) {
					t.Fatalf("%s: %q came back as %q", format, text, got)
				}
			}
		}
	})
}

func written(format, title string, rows iter.Seq[[]string]) ([]byte, error) {
	file, err := Write(nil, format, title, rows)
	return file.Bytes(), err
}
