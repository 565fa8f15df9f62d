package io.skep.it.process;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.fail;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** A child process with its output captured. Closing it ends it and all that it started. */
final class Program implements AutoCloseable {
  private static final Duration PATIENCE = Duration.ofMinutes(4);

  private final Process process;
  private final Path stdout;
  private final Path stderr;

  /** The output stays under the build's target folder, to be read after a failure. */
  Program(String name, ProcessBuilder builder) throws IOException {
    Path folder = Files.createTempDirectory(Files.createDirectories(Path.of("output")), name + "-");
    stdout = folder.resolve("stdout");
    stderr = folder.resolve("stderr");
    process = builder.redirectOutput(stdout.toFile()).redirectError(stderr.toFile()).start();
    Runtime.getRuntime().addShutdownHook(new Thread(this::close));
  }

  long pid() {
    return process.pid();
  }

  List<String> out() throws IOException {
    return read(stdout).lines().toList();
  }

  String err() throws IOException {
    return read(stderr);
  }

  void sendLine(String line) throws IOException {
    process.getOutputStream().write((line + "\n").getBytes(UTF_8));
    process.getOutputStream().flush();
  }

  void finishInput(String text) throws IOException {
    try (var input = process.getOutputStream()) {
      input.write(text.getBytes(UTF_8));
    }
  }

  int awaitExit() throws IOException, InterruptedException {
    return awaitExit(PATIENCE);
  }

  int awaitExit(Duration patience) throws IOException, InterruptedException {
    if (!process.waitFor(patience.toSeconds(), TimeUnit.SECONDS)) {
      close();
      fail("Still running after %s:%n%s", patience, err());
    }
    return process.exitValue();
  }

  /** Waits for a successful exit, and returns the standard output. */
  List<String> awaitSuccess() throws IOException, InterruptedException {
    return awaitSuccess(PATIENCE);
  }

  List<String> awaitSuccess(Duration patience) throws IOException, InterruptedException {
    int status = awaitExit(patience);
    return status == 0 ? out() : fail("Exit status %d:%n%s", status, err());
  }

  /** Waits until either output stream matches, and returns the match. */
  String awaitOutput(String regex) throws IOException, InterruptedException {
    Instant deadline = Instant.now().plus(PATIENCE);
    while (true) {
      boolean lastChance = !process.isAlive() || Instant.now().isAfter(deadline);
      Matcher matcher = Pattern.compile(regex).matcher(read(stdout) + err());
      if (matcher.find()) {
        return matcher.group();
      } else if (lastChance) {
        return fail("Never printed %s:%n%s", regex, err());
      }
      Thread.sleep(100);
    }
  }

  /** Sends SIGTERM, which a JVM treats as it does Ctrl-C, and which no shell has it ignore. */
  void askToStop() {
    process.destroy();
  }

  @Override
  public void close() {
    List<ProcessHandle> descendants = process.descendants().toList();
    process.destroyForcibly().onExit().join();
    descendants.forEach(ProcessHandle::destroyForcibly);
  }

  private static String read(Path file) throws IOException {
    return new String(Files.readAllBytes(file), UTF_8);
  }
}
