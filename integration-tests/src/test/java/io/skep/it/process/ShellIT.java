package io.skep.it.process;

import static java.nio.charset.StandardCharsets.UTF_16LE;
import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Spark's real SQL shell, through {@code bin/skep sql}. Every shell here shares one metastore. */
@Tag("launcher")
class ShellIT {
  private static final Path EXAMPLE = SkepCommand.PROJECT.resolve("examples/orders.sql");
  private static final List<String> ORDERS =
      List.of(
          "1\tAda\tshipped\t120.00\t2026-03-01",
          "2\tGrace\tpaid\t35.50\t2026-03-03",
          "4\tBarbara\tplaced\t220.00\t2026-03-02",
          "6\tLeslie\tplaced\t12.25\t2026-03-04");

  @TempDir static Path scratch;
  private static SkepCommand skep;
  private static Program firstShell;

  @BeforeAll
  static void runTheExample() throws Exception {
    Path link = scratch.resolve("a link");
    Files.createSymbolicLink(link, SkepCommand.in(scratch).script());
    skep = new SkepCommand(link, Files.createDirectory(scratch.resolve("my work")));
    firstShell = skep.start("sql", "-f", EXAMPLE.toString());
    firstShell.awaitSuccess();
  }

  @Test
  void theExamplePrintsItsRowsAndLittleElse() throws Exception {
    assertThat(firstShell.out()).isEqualTo(ORDERS);
    assertThat(firstShell.err().lines()).hasSizeLessThan(20);
    assertThat(skep.folder().toFile().list()).containsExactly(".skep");
    assertThat(skep.folder().resolve(".skep/logs/sql.log")).isNotEmptyFile();
  }

  @Test
  void theNextShellHasTheTableAndStopsAtAFailure() throws Exception {
    try (Program shell = skep.start("sql")) {
      shell.finishInput(
          """
          SELECT * FROM skep.shop.orders ORDER BY id;
          SELECT 'Zoë', length('東京');
          INSERT INTO shop.orders SELECT NULL, customer, status, total, day FROM shop.orders;
          SELECT 'not reached';
          """);

      assertThat(shell.awaitExit()).isNotZero();
      assertThat(shell.out()).hasSize(5).containsSequence(ORDERS).endsWith("Zoë\t2");
      assertThat(shell.err()).containsIgnoringCase("null").doesNotContain("\tat ");
      assertThat(shell.err().lines()).hasSizeLessThan(20);
    }
  }

  @Test
  void theExampleRunsAgainAsWindowsSavesIt() throws Exception {
    String text = "\uFEFF" + Files.readString(EXAMPLE).replace("\n", "\r\n");
    Path script = Files.writeString(scratch.resolve("from windows.sql"), text, UTF_16LE);

    assertThat(skep.start("sql", "-f", script.toString()).awaitSuccess()).isEqualTo(ORDERS);
  }

  @Test
  void aSecondShellSaysWhyItCannotStart() throws Exception {
    try (Program first = skep.start("sql")) {
      Path lock = skep.folder().resolve(".skep/metastore.lock");
      String holder = "(process " + first.pid() + ")";
      for (int i = 0; i < 600 && !Files.readString(lock).contains(holder); i++) {
        Thread.sleep(100);
      }

      Program second = skep.start("sql", "-e", "SELECT 1");

      assertThat(second.awaitExit()).isEqualTo(1);
      assertThat(second.err()).contains("in use", holder, "SKEP_DATA").hasLineCount(2);
    }
  }

  @Test
  void helpAndVersionWriteNothing(@TempDir Path folder) throws Exception {
    SkepCommand here = SkepCommand.in(folder);

    assertThat(here.start("--help").awaitSuccess()).anyMatch(line -> line.contains("beeline"));
    assertThat(here.start("--version").awaitSuccess().get(0)).matches("Skep \\d.* on Spark 3.5.*");
    assertThat(folder).isEmptyDirectory();
  }

  @Test
  void sparkHomeDecidesTheJar(@TempDir Path folder) throws Exception {
    assertThat(versionOn(folder, "2.13-4.1.4").awaitSuccess().get(0))
        .contains("skep-spark-4.1_2.13");

    Program tooOld = versionOn(folder, "2.12-3.4.1");
    assertThat(tooOld.awaitExit()).isEqualTo(1);
    assertThat(tooOld.err()).contains("holds Spark 3.4.1", "needs Spark 3.5");
  }

  private static Program versionOn(Path folder, String release) throws Exception {
    Path jars = Files.createDirectories(folder.resolve(release).resolve("jars"));
    Files.createFile(jars.resolve("spark-core_" + release + ".jar"));
    ProcessBuilder builder = SkepCommand.in(folder).builder("--version");
    builder.environment().put("SPARK_HOME", jars.getParent().toString());
    return new Program("version", builder);
  }
}
