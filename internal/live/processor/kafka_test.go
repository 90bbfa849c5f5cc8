//go:build kafka

package processor_test

import "testing"

// TestOnKafka runs, on Apache Kafka, the tests that need none of the embedded broker's fault hooks.
func TestOnKafka(t *testing.T) {
	for name, test := range map[string]func(*testing.T){
		"any batch size":           TestOutputEqualsReplayAtAnyBatchSize,
		"request with no key":      TestRequestWithNoKeyIsAnswered,
		"undecodable record":       TestGoodUndecodableGoodGivesTwoResultsAndOneReject,
		"huge records":             TestHugePricesAndRecordsAreRefused,
		"throttled requests":       TestThrottledRequestsAreAllAnsweredOnce,
		"crash":                    TestCrashAtEachStageOfACommitChangesNothing,
		"paused owner":             TestOwnerPausedPastItsSessionPublishesNothing,
		"expired offsets":          TestExpiredGroupOffsetsPublishNothingTwice,
		"deleted input":            TestInputDeletedBeforeItWasReadIsReported,
		"commit markers":           TestCommitMarkersLeaveNoLag,
		"deleted markers":          TestDeletedMarkersAreNotLostInput,
		"newcomer":                 TestANewcomerIsReadyOnlyWithItsShare,
		"takeover":                 TestInstancesShareTheBooksAndTakeOver,
		"end of the state topic":   TestRestoreFinishesOnNothingAMarkerOrAbortedRecords,
		"open transaction":         TestRestoreWaitsForAnOpenTransactionAndHoldsUpNoOtherPartition,
		"recreated cluster":        TestCopyOfARecreatedClusterIsNotUsed,
		"changed partition counts": TestChangedPartitionCountsAreRefused,
		"recover from a copy":      TestLostStateIsRefusedThenRecoveredFromACopy,
		"recover from the journal": TestLostStateIsRecoveredFromTheJournal,
		"recover with no offsets":  TestLostStateIsNoticedEvenWhenTheOffsetsAreGoneToo,
		"pinned rules":             TestNoFlagChangesAPinnedDeployment,
		"paused router":            TestARouterThatMissedAChangeCatchesUpBeforeItRoutes,
		"lost rules topic":         TestALostRulesTopicChangesNoListing,
		"packed records":           TestPackedRecordsAreRejectedAndTheirNeighboursAnswered,
		"outgrown chain":           TestAChainThatWouldOutgrowItsRecordStopsNoOtherBook,
		"new input partitions":     TestNewInputPartitionsAreReadAndWarnedOf,
		"recreated chains":         TestARecreatedChainsTopicIsFilledAgain,
		"recreated events":         TestARecreatedEventsTopicIsAStopUntilItIsAccepted,
		"reset offsets":            TestOffsetsThatWereResetToTheLatestLoseNothing,
		"restart under one id":     TestARestartDoesNotWaitForItsEarlierRunToTimeOut,
		"one transaction":          TestARequestTakesOneTransaction,
		"missed shortcut":          TestAWriterThatGetsInFirstCostsOneMiss,
		"open entry":               TestAnOpenEntryIsNotTakenForAMarker,
		"zombie on the shortcut":   TestAZombieOnTheShortcutPublishesNothing,
		"crash on the shortcut":    TestCrashAtEachStageOfAShortcutChangesNothing,
		"request in a backlog":     TestARequestPassesABacklog,
		"request in its own":       TestARequestNeverPassesItsOwnJournalPartition,
		"flood and feed":           TestAFloodOfRequestsDoesNotStopTheFeed,
		"fewer chains":             TestABacklogPublishesFewerChainsButNotInFormat1,
		"client in a backlog":      TestAClientThatJoinsMidBacklogIsRight,
		"crash with chains owed":   TestChainsThatACrashLeftBehindArePublishedWithNoFurtherInput,
		"zombie with chains owed":  TestAZombieThatOnlyOwesChainsPublishesNothing,
		"recover in a backlog":     TestLostStateIsRecoveredMidBacklog,
	} {
		t.Run(name, test)
	}
}
