package io.skep.it.neighbours;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.File;
import java.io.IOException;
import java.io.ObjectInputStream;
import java.io.ObjectOutputStream;
import java.lang.management.ManagementFactory;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;

/** A {@link SqlWorker} with Iceberg's and Delta's jars, which no other test may see. */
final class NeighbourJvm implements AutoCloseable {
  private final Path folder;
  private final Process process;
  private final ObjectOutputStream requests;
  private final ObjectInputStream replies;

  /**
   * The warehouse and the logs stay under the build's target folder, to be read after a failure.
   */
  NeighbourJvm() throws IOException {
    Path jars = Path.of(System.getProperty("skep.root"), "integration-tests/target/neighbours");
    assertThat(jars).isNotEmptyDirectory();
    folder = Files.createTempDirectory(Path.of("").toAbsolutePath(), "neighbours");

    List<String> command = new ArrayList<>();
    command.add(Path.of(System.getProperty("java.home"), "bin", "java").toString());
    ManagementFactory.getRuntimeMXBean().getInputArguments().stream()
        .filter(option -> option.startsWith("--add-opens") || option.startsWith("-Dlog4j2"))
        .forEach(command::add);
    // The tables are tiny, so time goes to compiling, and the quick compiler is enough.
    command.addAll(List.of("-XX:TieredStopAtLevel=1", "-XX:ReservedCodeCacheSize=256m"));
    command.addAll(List.of("-Xmx2g", "-XX:+UseSerialGC"));
    command.add("-cp");
    command.add(System.getProperty("java.class.path") + File.pathSeparator + jars + "/*");
    command.add(SqlWorker.class.getName());
    process =
        new ProcessBuilder(command)
            .directory(folder.toFile())
            .redirectError(folder.resolve("stderr").toFile())
            .start();
    requests = new ObjectOutputStream(process.getOutputStream());
    replies = new ObjectInputStream(process.getInputStream());
  }

  Path folder() {
    return folder;
  }

  SqlWorker.Reply run(Map<String, String> settings, String statement) {
    try {
      requests.writeObject(new SqlWorker.Request(settings, statement));
      requests.flush();
      return (SqlWorker.Reply) replies.readObject();
    } catch (IOException | ClassNotFoundException e) {
      throw new IllegalStateException("Spark's JVM is gone. Its logs are in " + folder, e);
    }
  }

  @Override
  public void close() throws IOException {
    requests.close();
    process.onExit().completeOnTimeout(process, 30, TimeUnit.SECONDS).join().destroyForcibly();
  }
}
