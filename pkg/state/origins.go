package state

// Origin is where in Kafka an input was read.
type Origin struct {
	TopicID   [16]byte
	Partition int32
	Offset    int64
}

// Origins holds the last input that one book has taken from each input
// partition. An input can be routed twice, after an unclear commit or when the
// group's offsets expire; this is what keeps it from being applied twice.
type Origins []Origin

// Admit reports whether the input is new, and remembers it if so.
func (o *Origins) Admit(origin Origin) bool {
	for i, last := range *o {
		if last.TopicID == origin.TopicID && last.Partition == origin.Partition {
			(*o)[i].Offset = max(last.Offset, origin.Offset)
			return origin.Offset > last.Offset
		}
	}
	*o = append(*o, origin)
	return true
}

func originsKey(book string) string { return kindOrigins + "/" + book }

func originsFields(c *codec, origins *Origins) {
	list(c, (*[]Origin)(origins), func(c *codec, origin *Origin) {
		topicID(c, &origin.TopicID)
		number(c, &origin.Partition)
		number(c, &origin.Offset)
	})
}
