package io.skep.launcher;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;

/** The layout of {@code $SKEP_DATA}. */
record DataFolder(Path root) {
  static DataFolder from(Map<String, String> environment) {
    String chosen = environment.getOrDefault("SKEP_DATA", "");
    return new DataFolder(Path.of(chosen.isEmpty() ? ".skep" : chosen).toAbsolutePath());
  }

  void create() {
    if (root.toString().contains(";")) {
      throw new LaunchException(
          "Derby cannot keep a metastore in %s, because of the ';'. Set SKEP_DATA to another folder."
              .formatted(root));
    }
    try {
      Files.createDirectories(root.resolve("logs"));
    } catch (IOException e) {
      throw new LaunchException(
          "cannot keep data in %s (%s). Set SKEP_DATA to a folder that you can write to."
              .formatted(root, e));
    }
  }

  Path metastore() {
    return root.resolve("metastore");
  }

  Path metastoreLock() {
    return root.resolve("metastore.lock");
  }

  Path warehouse() {
    return root.resolve("warehouse");
  }

  /** Holds the JDBC URL while a server runs on this folder. */
  Path serverUrl() {
    return root.resolve("server.url");
  }

  Path log(String name) {
    return root.resolve("logs").resolve(name + ".log");
  }
}
