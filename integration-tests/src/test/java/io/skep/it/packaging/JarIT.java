package io.skep.it.packaging;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** What users install. Whoever bundles another library adds it here and to NOTICE. */
@Tag("every-line")
class JarIT {
  private static final Path JAR = Path.of(System.getProperty("skep.jar"));

  @Test
  void bundlesOnlyThePinnedLibraries() throws IOException {
    assertThat(files().stream().filter(name -> name.startsWith("io/skep/shaded/")))
        .map(name -> name.split("/")[3])
        .containsOnly("antlr", "caffeine");
  }

  @Test
  void holdsNothingElseOutsideItsOwnPackage() throws IOException {
    assertThat(files().stream().filter(name -> !name.startsWith("io/skep/")))
        .containsExactlyInAnyOrder(
            "META-INF/MANIFEST.MF",
            "META-INF/LICENSE",
            "META-INF/NOTICE",
            "META-INF/licenses/antlr4-runtime.txt",
            "META-INF/services/org.apache.spark.sql.sources.DataSourceRegister");
  }

  @Test
  void noClassRefersToABundledLibraryByItsOldName() throws IOException {
    try (ZipFile jar = new ZipFile(JAR.toFile())) {
      for (String name : files()) {
        String bytes =
            new String(jar.getInputStream(jar.getEntry(name)).readAllBytes(), ISO_8859_1);
        assertThat(bytes.contains("org/antlr/v4/") || bytes.contains("com/github/benmanes/"))
            .as(name)
            .isFalse();
      }
    }
  }

  @Test
  void theIntegrationTestsRunOnTheJar() throws Exception {
    Class<?> catalog = Class.forName("io.skep.catalog.SkepCatalog");

    assertThat(Path.of(catalog.getProtectionDomain().getCodeSource().getLocation().toURI()))
        .isEqualTo(JAR.toRealPath());
  }

  @Test
  void itsPomPullsInNothing() {
    assertThat(Path.of(System.getProperty("skep.published.pom")))
        .content()
        .containsPattern("<artifactId>skep-spark-\\d\\.\\d_2\\.1\\d</artifactId>")
        .doesNotContain("<dependency>", "<parent>", "${");
  }

  private static List<String> files() throws IOException {
    try (ZipFile jar = new ZipFile(JAR.toFile())) {
      return jar.stream().filter(entry -> !entry.isDirectory()).map(ZipEntry::getName).toList();
    }
  }
}
