package io.skep.it.history;

import static org.assertj.core.api.Assertions.assertThat;

import io.skep.it.sql.TableTest;
import java.lang.management.ManagementFactory;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Random;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** Small upserts into a large table, with default settings, stay as fast as they began. */
@Tag("soak")
class SoakIT extends TableTest {
  private static final int ROWS = Integer.getInteger("skep.soak.rows", 1_000_000);
  private static final int UPSERTS = Integer.getInteger("skep.soak.upserts", 1_000);
  private static final int BATCH = 100;

  private static final long MOST_HEAP_GROWTH = 64 << 20;

  /** A tenth of the run, and the state at its end. */
  private record Stage(double seconds, int mostFiles, long heapBytes) {}

  private final Random random = new Random(6);

  @Test
  void filesAndHeapLevelOff() {
    // A cold JVM would flatter the comparison by slowing the first stage.
    create("warmup");
    run("warmup", UPSERTS / 10);
    create("t");
    List<Stage> stages = new ArrayList<>();
    for (int i = 0; i < 10; i++) {
      stages.add(run("t", UPSERTS / 10));
      System.out.println(stages.get(i));
    }
    assertRows("SELECT count(*), count(DISTINCT id) FROM t", ROWS + "|" + ROWS);
    double scan = scanSeconds();
    sql("OPTIMIZE t");
    double optimizedScan = scanSeconds();
    System.out.printf(Locale.ROOT, "Scan: %.3f s; after OPTIMIZE: %.3f s%n", scan, optimizedScan);

    Stage last = stages.get(9);
    int mostFilesInFirstHalf =
        stages.stream().limit(5).mapToInt(Stage::mostFiles).max().orElseThrow();
    // Times are reported and not judged, since they depend on what else the machine is doing.
    System.out.printf(
        Locale.ROOT,
        "Last upserts over first: %.2f; scan over optimized: %.2f%n",
        last.seconds / stages.get(0).seconds,
        scan / optimizedScan);
    assertThat(last.mostFiles).as("files").isLessThanOrEqualTo(mostFilesInFirstHalf * 3 / 2);
    assertThat(last.heapBytes).as("heap").isLessThan(stages.get(4).heapBytes + MOST_HEAP_GROWTH);
  }

  private void create(String table) {
    sql(
        "CREATE TABLE %s PRIMARY KEY (id) AS SELECT id, id %% 1000 AS n, md5(string(id)) AS v FROM range(%d)"
            .formatted(table, ROWS));
  }

  private Stage run(String table, int upserts) {
    long nanos = 0;
    int mostFiles = 0;
    for (int i = 0; i < upserts; i++) {
      String statement =
          "INSERT INTO %s SELECT pmod(xxhash64(id), %d), id %% 1000, md5(string(id)) FROM range(%d, %d, 1, 1)";
      long first = random.nextInt(Integer.MAX_VALUE);
      long start = System.nanoTime();
      sql(statement.formatted(table, ROWS, first, first + BATCH));
      nanos += System.nanoTime() - start;
      if (i % 7 == 0) {
        mostFiles = Math.max(mostFiles, liveFiles(table).size());
      }
    }
    System.gc();
    long heap = ManagementFactory.getMemoryMXBean().getHeapMemoryUsage().getUsed();
    return new Stage(nanos / 1e9, mostFiles, heap);
  }

  /** The median of several scans of every column. */
  private double scanSeconds() {
    double[] seconds = new double[21];
    for (int i = 0; i < seconds.length; i++) {
      long start = System.nanoTime();
      sql("SELECT sum(id), sum(n), max(v) FROM t");
      seconds[i] = (System.nanoTime() - start) / 1e9;
    }
    Arrays.sort(seconds);
    return seconds[seconds.length / 2];
  }
}
