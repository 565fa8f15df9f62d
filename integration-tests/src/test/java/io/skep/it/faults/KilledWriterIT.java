package io.skep.it.faults;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.skep.it.process.TestJvm;
import io.skep.it.races.Race;
import io.skep.it.races.SerialModel;
import io.skep.it.races.Step;
import io.skep.it.support.ChildSpark;
import io.skep.it.support.SharedMetastore;
import io.skep.it.support.SqlTest;
import java.util.List;
import java.util.Map;
import java.util.Random;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Two processes write to one table, and each gets SIGKILL at a random moment. */
class KilledWriterIT extends SqlTest {
  private static final int STEPS = 30;

  @Test
  void twoKillsLoseNoAcknowledgedCommit() throws Exception {
    killPairs(1, 0);
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 2, 3, 4, 5})
  @Tag("soak")
  void tenKillsLoseNoAcknowledgedCommit(int seed) throws Exception {
    assumeTrue(seed * 10 <= Integer.getInteger("skep.kills", 50), "left out by -Dskep.kills");
    killPairs(5, seed);
  }

  private void killPairs(int pairs, int seed) throws Exception {
    Random random = new Random(seed);
    SerialModel model = new SerialModel(spark);
    try (SharedMetastore metastore = new SharedMetastore()) {
      for (int i = 0; i < pairs; i++) {
        List<List<Step>> scripts = model.scripts(2, STEPS, Step::any);
        List<Integer> acknowledged = runAndKill(metastore, scripts, random);

        List<Integer> committed = model.replay(scripts);
        for (int writer = 0; writer < 2; writer++) {
          int told = acknowledged.get(writer);
          assertThat(told).as("steps done before the kill").isLessThan(STEPS);
          assertThat(committed.get(writer)).isBetween(told, told + 1);
        }

        List<List<Step>> next = model.scripts(1, 1, Step::upsert);
        sql(next.get(0).get(0).sql());
        assertThat(model.replay(next)).containsExactly(1);
        assertRows("SELECT DISTINCT published FROM c." + database + ".t.partitions", "true");
      }
    }
  }

  private List<Integer> runAndKill(
      SharedMetastore metastore, List<List<Step>> scripts, Random random) throws Exception {
    try (TestJvm first = ChildSpark.start(metastore, Map.of(), "USE c." + database);
        TestJvm second = ChildSpark.start(metastore, Map.of(), "USE c." + database)) {
      first.finishInput(Race.lines(scripts.get(0)));
      second.finishInput(Race.lines(scripts.get(1)));
      for (TestJvm writer : List.of(first, second)) {
        writer.awaitOutput("done 0");
        Thread.sleep(random.nextInt(1000));
        writer.close();
      }
      return List.of(acknowledged(first.out()), acknowledged(second.out()));
    }
  }

  private static int acknowledged(List<String> output) {
    return (int) output.stream().filter(line -> line.startsWith("done")).count();
  }
}
