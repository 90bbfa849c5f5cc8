// Package clients holds one small consumer and requester in each of Go, Java and
// Python, which docs/events.md quotes. All three take the same command line:
//
//	subscribe               print each added strike, until stopped
//	request SERIES STRIKE   ask for a strike and print the answer's status
//
// They read STRIKELINE_BROKERS and STRIKELINE_TOPIC_PREFIX. The tests run them,
// and the page's kcat lines, against Apache Kafka.
package clients
