package i18n

// Russian serves the reports' inline pairs of wordings.
const Russian Lang = "ru"

// Pick chooses between two wordings.
func (l Lang) Pick(english, russian string) string {
	if l == Russian {
		return russian
	}
	return english
}

// Sentences translates each of a list.
func (l Lang) Sentences(english []string) []string { return l.AllRecorded(nil, english) }
