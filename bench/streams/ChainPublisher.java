import java.util.HashSet;
import java.util.Set;
import org.apache.kafka.streams.processor.StateStore;
import org.apache.kafka.streams.processor.api.ProcessorContext;
import org.apache.kafka.streams.processor.api.Record;
import org.apache.kafka.streams.processor.internals.InternalProcessorContext;
import org.apache.kafka.streams.processor.internals.ProcessorNode;
import org.apache.kafka.streams.state.internals.CachedStateStore;

/**
 * Publishes a changed series' chain when the store's cache lets go of it: once for each commit, in
 * the same transaction, however often it changed. A KTable forwards its updates by the same hook.
 * Using it directly spares the peer a KTable's second store and changelog.
 */
final class ChainPublisher {
  private final Schedule schedule;
  private final InternalProcessorContext<String, Output> context;
  private final ProcessorNode<?, ?, ?, ?> node;
  /** A stored series also changes in ways that its chain does not show, such as its idle days. */
  private final Set<String> due = new HashSet<>();

  @SuppressWarnings("unchecked")
  ChainPublisher(Schedule schedule, ProcessorContext<String, Output> context, StateStore store) {
    this.schedule = schedule;
    this.context = (InternalProcessorContext<String, Output>) context;
    node = this.context.currentNode();
    CachedStateStore<String, byte[]> cache = (CachedStateStore<String, byte[]>) store;
    if (!cache.setFlushListener(flushed -> publish(flushed.withValue(flushed.value().newValue)), false)) {
      throw new IllegalStateException("chains need a store with a cache");
    }
  }

  /** Call it before the series is stored, since storing can flush. */
  void changed(String series) {
    due.add(series);
  }

  private void publish(Record<String, byte[]> stored) {
    if (!due.remove(stored.key())) {
      return;
    }
    Output output = stored.value() == null ? Output.TOMBSTONE : render(schedule.series(stored.key()), Chain.decode(stored.value()));
    ProcessorNode<?, ?, ?, ?> flusher = context.currentNode();
    context.setCurrentNode(node);
    try {
      context.forward(stored.withValue(output));
    } finally {
      context.setCurrentNode(flusher);
    }
  }

  private static Output render(Schedule.Series series, Chain chain) {
    return Output.chain(chain.size).head(series, chain.seq, series.expiry().firstDay()).listing(series)
        .date("trade_date", chain.tradeDate).price("price", chain.price).strikes(chain);
  }
}
