package io.skep.it.process;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Spark 3.5 and this Spark 4 take turns on one table, each in a process of its own. */
@Tag("every-line")
class AcrossLinesIT {
  private static final List<String> LOCAL = List.of("spark.master=local[2]");
  private static final String SUMMARY =
      "SELECT writer, count(*) FROM t GROUP BY writer ORDER BY writer;"
          + "SELECT count(*) FROM t WHERE name = 'é150'";

  @Test
  void keysAndBucketsAgree(@TempDir Path folder) throws Exception {
    Spark four = Spark.underTest();
    String jar = four.skepJar().getFileName().toString().replaceAll("4\\.\\d+_2.13", "3.5_2.12");
    Spark three =
        new Spark(four.home().resolveSibling("3.5.4"), four.skepJar().resolveSibling(jar));
    assumeTrue(Files.exists(three.skepJar()), "Package the Spark 3.5 jar first");
    String create =
        """
        CREATE TABLE t (name string, n bigint, price decimal(20, 2), day date, at timestamp,
          writer string, PRIMARY KEY (name, n, price, day, at))
        USING skep PARTITIONED BY (bucket(4, name));
        """;

    three.submit(folder, LOCAL, create + upsert("first", 0, 200)).awaitSuccess();

    assertThat(four.submit(folder, LOCAL, upsert("second", 100, 300) + SUMMARY).awaitSuccess())
        .containsExactly("first 100", "second 200", "1");
    assertThat(three.submit(folder, LOCAL, upsert("third", 250, 350) + SUMMARY).awaitSuccess())
        .containsExactly("first 100", "second 150", "third 100", "1");
  }

  private static String upsert(String writer, int from, int to) {
    return """
        INSERT INTO t SELECT concat('é', id), id - 100, id * 1.25, date_from_unix_date(int(id)),
          timestamp_micros(id), '%s' FROM range(%d, %d);
        """
        .formatted(writer, from, to);
  }
}
