package io.skep.it.process;

import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** Spark's standalone master and two one-core workers, as processes on loopback. */
final class StandaloneCluster implements AutoCloseable {
  private final List<Program> daemons = new ArrayList<>();
  private final Spark spark;
  private final String url;

  StandaloneCluster(Spark spark, Path folder) throws IOException, InterruptedException {
    this.spark = spark;
    String port = freePort();
    url = "spark://127.0.0.1:" + port;
    start(folder, "master.Master", "127.0.0.1", "--port", port)
        .awaitOutput("I have been elected leader");
    // Spark runs a speculative attempt only on another host, so the workers use two names for this
    // one.
    for (String host : List.of("127.0.0.1", "localhost")) {
      String work = folder.resolve("worker-" + host).toString();
      start(
          folder, "worker.Worker", host, "--cores", "1", "--memory", "2g", "--work-dir", work, url);
    }
    for (Program worker : daemons.subList(1, daemons.size())) {
      worker.awaitOutput("Successfully registered with master");
    }
  }

  /** Runs statements from a driver of their own, once both executors are up. */
  Program submit(Path folder, String serializer, String statements) throws IOException {
    return submit(
        folder,
        List.of(
            "spark.serializer=org.apache.spark.serializer." + serializer,
            "spark.task.maxFailures=1"),
        statements);
  }

  Program submit(Path folder, List<String> settings, String statements) throws IOException {
    List<String> all =
        new ArrayList<>(
            List.of(
                "spark.master=" + url,
                "spark.executor.memory=2g",
                "spark.cores.max=2",
                "spark.scheduler.minRegisteredResourcesRatio=1"));
    all.addAll(settings);
    return spark.submit(folder, all, statements);
  }

  @Override
  public void close() {
    daemons.forEach(Program::close);
  }

  private Program start(Path folder, String role, String host, String... options)
      throws IOException {
    List<String> arguments = new ArrayList<>(List.of("--host", host, "--webui-port", "0"));
    arguments.addAll(List.of(options));
    Program daemon = spark.start(folder, "256m", "org.apache.spark.deploy." + role, arguments);
    daemons.add(daemon);
    return daemon;
  }

  private static String freePort() throws IOException {
    try (ServerSocket socket = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      return Integer.toString(socket.getLocalPort());
    }
  }
}
