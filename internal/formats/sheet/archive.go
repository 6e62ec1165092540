package sheet

import (
	"archive/zip"
	"bytes"
	"encoding/xml"
	"errors"
	"io"
	"strings"

	"github.com/grantbook/grantbook/internal/formats/textfile"
	"github.com/grantbook/grantbook/internal/work"
)

const (
	// maxUnpacked bounds a workbook's parts together; maxPart those that are not sheets.
	maxUnpacked = 128 << 20
	maxPart     = 32 << 20

	stepsPerXMLByte = 6
	sharedTextsPart = "xl/sharedStrings.xml"
)

// An archive is the zip file that a workbook is.
type archive struct {
	parts  map[string]*zip.File
	budget *work.Budget
}

// openArchive bounds the declared sizes, and then reads each part to see that it has that size and its checksum.
//
// It also returns a copy for the library, in which the parts that grow with the table are empty. The library would
// hold them in memory, and cannot be stopped while it reads them.
func openArchive(budget *work.Budget, data []byte) (a *archive, frame *bytes.Buffer, err error) {
	budget.Spend(len(data) / 4)
	packed, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		return nil, nil, damaged(err)
	}
	a, frame = &archive{map[string]*zip.File{}, budget}, new(bytes.Buffer)
	copied := zip.NewWriter(frame)
	var total uint64
	for _, part := range packed.File {
		size, isSheet := part.UncompressedSize64, strings.Contains(part.Name, "worksheets/") && strings.HasSuffix(part.Name, ".xml")
		if total += min(size, maxUnpacked+1); total > maxUnpacked || size > maxPart && !isSheet {
			return nil, nil, textfile.TooLarge("workbook-size", 0, "The workbook unpacks to more than %d MiB, or has more than %d MiB in one part that is not a sheet. Save the sheet as CSV.",
				maxUnpacked>>20, maxPart>>20)
		}
		if err := a.verify(part); err != nil {
			return nil, nil, damaged(err)
		}
		name := strings.ReplaceAll(part.Name, `\`, "/")
		if strings.EqualFold(name, sharedTextsPart) {
			name = sharedTextsPart
		}
		switch a.parts[name] = part; {
		case isSheet:
			_, err = copied.CreateHeader(&zip.FileHeader{Name: name})
		case name != sharedTextsPart && name != "xl/calcChain.xml" && !strings.HasPrefix(name, "xl/media/"):
			budget.Spend(int(size) * stepsPerXMLByte)
			err = copied.Copy(part)
		}
		if err != nil {
			return nil, nil, damaged(err)
		}
	}
	return a, frame, copied.Close()
}

func (a *archive) verify(part *zip.File) error {
	a.budget.Spend(10 * work.Microsecond)
	content, err := part.Open()
	if err != nil {
		return err
	}
	defer func() { _ = content.Close() }()
	_, err = io.Copy(io.Discard, textfile.Metered(a.budget, 1, io.LimitReader(content, maxUnpacked+1)))
	return err
}

// errEnough ends a walk early.
var errEnough = errors.New("enough")

// walk visits the XML of a part as it is unpacked. A part that is absent has none.
func (a *archive) walk(name string, visit func(xml.Token) error) error {
	if a.parts[name] == nil {
		return nil
	}
	content, err := a.parts[name].Open()
	if err != nil {
		return damaged(err)
	}
	defer func() { _ = content.Close() }()
	for decoder := xml.NewDecoder(textfile.Metered(a.budget, stepsPerXMLByte, content)); ; {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return damaged(err)
		}
		if err := visit(token); errors.Is(err, errEnough) {
			return nil
		} else if err != nil {
			return err
		}
	}
}

func attribute(element xml.StartElement, name string) string {
	for _, a := range element.Attr {
		if a.Name.Local == name {
			return a.Value
		}
	}
	return ""
}
