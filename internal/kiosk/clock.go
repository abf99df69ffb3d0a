package kiosk

import (
	"os"
	"time"
)

// localTime follows a change of the machine's time zone or of its rules, which
// time.Now does not: Go reads them once, and a kiosk runs for months.
func localTime() time.Time {
	if _, chosen := os.LookupEnv("TZ"); chosen {
		return time.Now()
	}
	return time.Now().In(zoneIn("/etc/localtime"))
}

func zoneIn(path string) *time.Location {
	rules, _ := os.ReadFile(path) // a missing file fails below
	zone, err := time.LoadLocationFromTZData("Local", rules)
	if err != nil {
		return time.Local
	}
	return zone
}
