package sheet

import (
	"archive/zip"
	"bufio"
	"bytes"
	"compress/flate"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"iter"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/xuri/excelize/v2"

	"github.com/grantbook/grantbook/internal/apperr"
)

// The library makes a workbook without rows, and the rows go into its sheet as that is packed. Its own
// stream writer keeps the sheet's whole XML, in memory or a temporary file, and cannot be stopped while it packs it.

const firstSheet = "xl/worksheets/sheet1.xml"

// A workbookWriter writes rows between the two halves of an empty sheet.
type workbookWriter struct {
	archive *zip.Writer
	sheet   *bufio.Writer
	end     []byte

	header, texts          []string
	headerStyle, bodyStyle int
	line                   int
	// starts has how a cell's element starts in each column.
	starts []string
}

func writeWorkbook(file io.Writer, title string, rows iter.Seq[[]string]) error {
	w := &workbookWriter{archive: zip.NewWriter(file)}
	// Packing is most of the time, even at this level.
	w.archive.RegisterCompressor(zip.Deflate, func(out io.Writer) (io.WriteCloser, error) { return flate.NewWriter(out, flate.BestSpeed) })
	for row := range rows {
		if w.sheet == nil {
			if err := w.begin(title, row); err != nil {
				return fmt.Errorf("writing the workbook: %w", err)
			}
		}
		if err := w.writeRow(row); err != nil {
			return err
		}
	}
	if w.sheet == nil {
		return errors.New("writing the workbook: it has no header")
	}
	_, _ = w.sheet.Write(w.end) // Flush reports the error
	return errors.Join(w.sheet.Flush(), w.archive.Close())
}

// begin writes all that comes before the first row.
func (w *workbookWriter) begin(title string, header []string) error {
	w.header = slices.Clone(header)
	empty, err := w.emptyWorkbook(title)
	if err != nil {
		return err
	}
	parts, err := zip.NewReader(bytes.NewReader(empty.Bytes()), int64(empty.Len()))
	if err != nil {
		return err
	}
	for _, part := range parts.File {
		if part.Name != firstSheet {
			err = errors.Join(err, w.archive.Copy(part))
		}
	}
	sheet, readErr := fs.ReadFile(parts, firstSheet)
	out, createErr := w.archive.Create(firstSheet)
	at := bytes.Index(sheet, []byte("</sheetData>"))
	if err := errors.Join(err, readErr, createErr); err != nil || at < 0 {
		return errors.Join(errors.New("the empty sheet has no place for rows"), err)
	}
	w.sheet, w.end = bufio.NewWriterSize(out, 64<<10), sheet[at:]
	_, err = w.sheet.Write(sheet[:at])
	return err
}

func (w *workbookWriter) emptyWorkbook(title string) (_ *bytes.Buffer, err error) {
	file := excelize.NewFile()
	defer func() { _ = file.Close() }()
	// The text format keeps a cell text when somebody edits it, too.
	const textFormat = 49
	if w.bodyStyle, err = file.NewStyle(&excelize.Style{NumFmt: textFormat}); err != nil {
		return nil, err
	}
	if w.headerStyle, err = file.NewStyle(&excelize.Style{NumFmt: textFormat, Font: &excelize.Font{Bold: true}}); err != nil {
		return nil, err
	}
	if err := file.SetSheetName(file.GetSheetName(0), title); err != nil {
		return nil, err
	}
	stream, err := file.NewStreamWriter(title)
	if err != nil {
		return nil, err
	}
	// The header and the first column stay in view, and there is room for a key.
	err = errors.Join(
		stream.SetColWidth(1, min(max(1, len(w.header)), maxColumns), 18),
		stream.SetColWidth(1, 1, 34),
		stream.SetPanes(&excelize.Panes{Freeze: true, XSplit: 1, YSplit: 1, TopLeftCell: "B2", ActivePane: "bottomRight"}),
		stream.Flush(),
	)
	if err != nil {
		return nil, err
	}
	return file.WriteToBuffer()
}

func (w *workbookWriter) writeRow(row []string) error {
	w.texts = w.texts[:0]
	for _, text := range row {
		w.texts = append(w.texts, workbookText(text))
	}
	w.texts = fitCells(w.texts, w.header)
	if w.line++; w.line > excelize.TotalRows || len(w.texts) > maxColumns {
		return apperr.Limitf("workbook-size", "A workbook holds %d rows of %d columns, and this has more. Export it as CSV.", excelize.TotalRows, maxColumns)
	}
	for len(w.starts) < len(w.texts) {
		w.starts = append(w.starts, `<c r="`+columnName(len(w.starts)+1))
	}
	line, style := strconv.Itoa(w.line), w.bodyStyle
	if w.line == 1 {
		style = w.headerStyle
	}
	attributes := `" s="` + strconv.Itoa(style) + `" t="inlineStr"><is>`
	w.write(`<row r="`, line, `">`)
	for i, text := range w.texts {
		switch {
		case text == "":
		case strings.Trim(text, " \t\r\n") != text:
			w.write(w.starts[i], line, attributes, `<t xml:space="preserve">`, xmlText(text), `</t></is></c>`)
		default:
			w.write(w.starts[i], line, attributes, `<t>`, xmlText(text), `</t></is></c>`)
		}
	}
	w.write(`</row>`)
	return nil
}

func (w *workbookWriter) write(parts ...string) {
	for _, part := range parts {
		_, _ = w.sheet.WriteString(part) // Flush reports the error
	}
}

// workbookText needs an apostrophe only where Read would take one off: a workbook's text is never run.
func workbookText(text string) string {
	if strings.HasPrefix(text, "'") {
		return escape(text)
	}
	return text
}

// codeStart matches what a spreadsheet takes for a character's code, as in _x000D_, but for the last underscore,
// which may start the next.
var codeStart = regexp.MustCompile(`_x[[:xdigit:]]{4}`)

func xmlText(text string) string {
	if strings.Contains(text, "_x") {
		var escaped strings.Builder
		start := 0
		for _, at := range codeStart.FindAllStringIndex(text, -1) {
			if strings.HasPrefix(text[at[1]:], "_") {
				escaped.WriteString(text[start:at[0]] + "_x005F")
				start = at[0]
			}
		}
		text = escaped.String() + text[start:]
	}
	return escapeXML(text)
}

func escapeXML(text string) string {
	for i := range len(text) {
		if c := text[i]; c < ' ' || c > '~' || c == '&' || c == '<' || c == '>' || c == '"' {
			var escaped strings.Builder
			_ = xml.EscapeText(&escaped, []byte(text)) // a strings.Builder takes everything
			return strings.ReplaceAll(escaped.String(), "&#xA;", "\n")
		}
	}
	return text
}
