package tds

// Version is a protocol version as LOGIN7 and LOGINACK carry it.
type Version uint32

// The versions that this package speaks.
const (
	Version71 Version = 0x71000001
	Version72 Version = 0x72090002
	Version73 Version = 0x730B0003
	Version74 Version = 0x74000004
	Version80 Version = 0x08000000
)

// AtLeast reports whether v has the features of other, whatever their revisions.
func (v Version) AtLeast(other Version) bool { return v.rank() >= other.rank() }

func (v Version) rank() uint32 {
	switch top := uint32(v >> 24); top {
	case 0x08:
		return 0x80
	case 0x07: // SQL Server 7.0 and 2000 acknowledge with 0x07000000 and 0x07010000
		return 0x70 | uint32(v>>16)&0x0F
	default:
		return top
	}
}

// The CurCmd values of a DONE token. Drivers use them to tell an update count
// from the row count of a SELECT.
const (
	CommandCondition  uint16 = 0xC0
	CommandSelect     uint16 = 0xC1
	CommandSelectInto uint16 = 0xC2
	CommandInsert     uint16 = 0xC3
	CommandDelete     uint16 = 0xC4
	CommandUpdate     uint16 = 0xC5
	CommandCreate     uint16 = 0xC6
	CommandDrop       uint16 = 0xC7
	CommandRollback   uint16 = 0xD2
	CommandBegin      uint16 = 0xD4
	CommandCommit     uint16 = 0xD5
	CommandExecute    uint16 = 0xE0
	CommandUse        uint16 = 0xE2
	CommandBulkInsert uint16 = 0xF0
	CommandPrint      uint16 = 0xF7
	CommandMerge      uint16 = 0x117
)
