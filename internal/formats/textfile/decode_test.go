package textfile

import (
	"errors"
	"strings"
	"testing"

	"github.com/grantbook/grantbook/internal/apperr"
)

func TestDecode(t *testing.T) {
	for data, want := range map[string]string{
		"a\r\nb\rc\n":                       "a\nb\nc\n",
		"\ufeff\ufeffzoë\x1a":               "zoë",
		"\xff\xfea\x00\x3d\xd8\x00\xde":     "a😀",
		"\xfe\xff\x00a\x00\r\x00\n\x00\xeb": "a\në",
		"\x00a\x00b":                        "ab",
	} {
		if got, err := Decode(nil, []byte(data)); err != nil || string(got) != want {
			t.Errorf("Decode(nil, %q) = %q, %v", data, got, err)
		}
	}
}

func TestDecodeNamesTheLineWhereTextEnds(t *testing.T) {
	for _, data := range []string{"a\ncaf\xe9", "ab\r\nc\x00", "\xff\xfe\n\x00\x3d\xd8a\x00", "\xff\xfe\n\x00a"} {
		_, err := Decode(nil, []byte(data))
		if e, ok := errors.AsType[*apperr.Error](err); !ok || e.Code != apperr.Invalid || e.Line != 2 {
			t.Errorf("Decode(nil, %q): %v", data, err)
		}
	}
}

func TestAReportIsSortedAndBounded(t *testing.T) {
	var faults Faults
	for line := maxFaults + 5; line > 0; line-- {
		faults.Addf(line, 1, "Wrong.")
	}
	e, _ := errors.AsType[*apperr.Error](faults.Err())
	if len(e.Faults) != maxFaults || e.Line != 6 || !strings.HasPrefix(e.Message, "line 6: Wrong.\nline 7: ") || !strings.HasSuffix(e.Message, "\nand 995 more") {
		t.Errorf("%d faults, from line %d: %s", len(e.Faults), e.Line, e.Message)
	}
}
