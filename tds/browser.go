package tds

import (
	"bytes"
	"fmt"
	"strconv"
	"strings"
)

// BrowserPort is the UDP port on which SQL Server Browser, [MC-SQLR], gives the ports of named instances.
const BrowserPort = 1434

const (
	browserBroadcast = 0x02
	browserAll       = 0x03
	browserInstance  = 0x04
	browserAnswer    = 0x05
)

// BrowserQuery returns the datagram that asks for an instance.
func BrowserQuery(instance string) []byte {
	return append(append([]byte{browserInstance}, instance...), 0)
}

// BrowserQueryMatches reports whether a datagram asks for the instance, or for all.
func BrowserQueryMatches(query []byte, instance string) bool {
	if len(query) == 0 {
		return false
	}
	name, _, _ := bytes.Cut(query[1:], []byte{0})
	return query[0] == browserBroadcast || query[0] == browserAll ||
		query[0] == browserInstance && strings.EqualFold(string(name), instance)
}

// BrowserAnswer returns the datagram that describes one instance.
func BrowserAnswer(server, instance, version string, port int) []byte {
	text := fmt.Sprintf("ServerName;%s;InstanceName;%s;IsClustered;No;Version;%s;tcp;%d;;", server, instance, version, port)
	return append(le.AppendUint16([]byte{browserAnswer}, uint16(len(text))), text...)
}

// ParseBrowserAnswer finds the TCP port of an instance.
func ParseBrowserAnswer(answer []byte, instance string) (uint16, error) {
	if len(answer) < 3 || answer[0] != browserAnswer {
		return 0, malformed("not an answer from SQL Server Browser")
	}
	for entry := range strings.SplitSeq(string(answer[3:]), ";;") {
		properties := map[string]string{}
		for fields := strings.Split(entry, ";"); len(fields) >= 2; fields = fields[2:] {
			properties[strings.ToLower(fields[0])] = fields[1]
		}
		port, err := strconv.ParseUint(properties["tcp"], 10, 16)
		if err == nil && strings.EqualFold(properties["instancename"], instance) {
			return uint16(port), nil
		}
	}
	return 0, fmt.Errorf("no TCP port is listed for instance %q", instance)
}
