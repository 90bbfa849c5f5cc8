import java.io.BufferedReader;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.InputStreamReader;
import java.io.PrintStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.List;
import java.util.Properties;
import org.apache.kafka.common.serialization.Serdes;
import org.apache.kafka.streams.CloseOptions;
import org.apache.kafka.streams.KafkaStreams;
import org.apache.kafka.streams.KeyValue;
import org.apache.kafka.streams.StreamsBuilder;
import org.apache.kafka.streams.StreamsConfig;
import org.apache.kafka.streams.Topology;
import org.apache.kafka.streams.kstream.Consumed;
import org.apache.kafka.streams.kstream.Produced;
import org.apache.kafka.streams.kstream.Repartitioned;
import org.apache.kafka.streams.state.Stores;

/**
 * The benchmark's peer: the range, open interest, request and expiry work as a Kafka Streams
 * application, with exactly_once_v2, a repartition by book and a RocksDB store.
 *
 * <p>Arguments: brokers, topic prefix, partitions, schedule file, state folder, and whether to
 * publish chains. It then takes orders on standard input, so that one warm JVM can run under
 * several settings, and answers each with a line on file descriptor 3:
 *
 * <pre>
 * start commit.interval.ms=5 producer.linger.ms=0
 * stop
 * </pre>
 */
public final class Peer {
  private Peer() {}

  public static void main(String[] args) throws IOException {
    String prefix = args[1];
    int partitions = Integer.parseInt(args[2]);
    Schedule schedule = Schedule.read(Path.of(args[3]));
    boolean withChains = Boolean.parseBoolean(args[5]);

    BufferedReader orders = new BufferedReader(new InputStreamReader(System.in, StandardCharsets.UTF_8));
    PrintStream replies = new PrintStream(new FileOutputStream("/dev/fd/3"), true, StandardCharsets.UTF_8);
    KafkaStreams streams = null;
    for (String order; (order = orders.readLine()) != null; ) {
      List<String> words = List.of(order.trim().split(" +"));
      stop(streams);
      streams = null;
      if (words.get(0).equals("start")) {
        Properties settings = settings(args[0], prefix, args[4], words.subList(1, words.size()));
        streams = new KafkaStreams(topology(prefix, partitions, schedule, withChains), settings);
        streams.setUncaughtExceptionHandler(
            failure -> {
              failure.printStackTrace();
              Runtime.getRuntime().halt(1);
              return null;
            });
        streams.start();
      }
      replies.println("done");
    }
    stop(streams);
  }

  private static Properties settings(String brokers, String prefix, String stateDir, List<String> overrides) {
    Properties settings = new Properties();
    settings.put(StreamsConfig.BOOTSTRAP_SERVERS_CONFIG, brokers);
    settings.put(StreamsConfig.APPLICATION_ID_CONFIG, prefix);
    settings.put(StreamsConfig.STATE_DIR_CONFIG, stateDir);
    settings.put(StreamsConfig.PROCESSING_GUARANTEE_CONFIG, StreamsConfig.EXACTLY_ONCE_V2);
    for (String override : overrides) {
      String[] pair = override.split("=", 2);
      settings.put(pair[0], pair[1]);
    }
    return settings;
  }

  private static Topology topology(String prefix, int partitions, Schedule schedule, boolean withChains) {
    StreamsBuilder builder = new StreamsBuilder();
    builder.addStateStore(
        Stores.keyValueStoreBuilder(Stores.persistentKeyValueStore(BookProcessor.STORE), Serdes.String(), Serdes.ByteArray())
            .withCachingEnabled());
    String[] topics = {prefix + ".events", prefix + ".answers", prefix + ".chains"};
    builder
        .stream(List.of(prefix + ".settlements", prefix + ".requests"), Consumed.with(Serdes.ByteArray(), Serdes.ByteArray()))
        .flatMap((key, json) -> route(schedule, Input.parse(json)))
        .repartition(Repartitioned.with(Serdes.String(), Input.SERDE).withName("journal").withNumberOfPartitions(partitions))
        .process(() -> new BookProcessor(schedule, withChains), BookProcessor.STORE)
        .to((key, output, context) -> topics[output.topic.ordinal()], Produced.with(Serdes.String(), Output.SERDE));
    return builder.build();
  }

  private static List<KeyValue<String, Input>> route(Schedule schedule, Input input) {
    if (input instanceof Input.Settlement settlement) {
      return schedule.booksOf(settlement.contract()).stream().map(book -> KeyValue.pair(book, input)).toList();
    }
    String series = input instanceof Input.Report report ? report.series() : ((Input.Request) input).series();
    return List.of(KeyValue.pair(schedule.series(series).book(), input));
  }

  /** Leaves the group, which Streams does not by default: the next start would wait out the session. */
  private static void stop(KafkaStreams streams) {
    if (streams != null) {
      streams.close(CloseOptions.groupMembershipOperation(CloseOptions.GroupMembershipOperation.LEAVE_GROUP));
    }
  }
}
