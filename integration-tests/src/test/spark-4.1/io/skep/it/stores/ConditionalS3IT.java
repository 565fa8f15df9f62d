package io.skep.it.stores;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** S3A with conditional writes, so the store arbitrates. */
@Tag("every-line")
class ConditionalS3IT extends StoreContract {
  private static S3Server server;

  @BeforeAll
  static void start(@TempDir Path folder) throws Exception {
    server = new S3Server(folder, true);
  }

  @AfterAll
  static void stop() throws IOException {
    server.close();
  }

  @Override
  protected String root() {
    return S3Server.BUCKET;
  }

  @Override
  protected Map<String, String> sparkSettings() {
    return server.sparkSettings();
  }

  @Test
  void aCommitIsOnePutOfItsVersionFile() {
    sql("CREATE TABLE t (id int PRIMARY KEY)");
    server.takeRequests();
    sql("INSERT INTO t VALUES (1)");
    assertThat(server.takeRequests())
        .noneMatch(request -> request.kind().equals("COPY"))
        .filteredOn(
            request -> request.kind().equals("PUT") && request.target().contains("/versions/"))
        .singleElement()
        .matches(request -> request.target().endsWith("01.json"));
  }
}
