package io.skep.sql;

import static com.tngtech.archunit.core.domain.JavaClass.Predicates.resideInAPackage;
import static com.tngtech.archunit.core.domain.JavaClass.Predicates.resideOutsideOfPackages;
import static com.tngtech.archunit.core.domain.properties.HasName.Predicates.nameMatching;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.Architectures.layeredArchitecture;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;

import com.tngtech.archunit.ArchConfiguration;
import com.tngtech.archunit.base.DescribedPredicate;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import io.skep.catalog.SkepCatalog;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** Which package may use which. It is here because this module sees them all. */
class ArchitectureTest {
  private static final JavaClasses PRODUCT = importProduct();

  private static JavaClasses importProduct() {
    // Names are enough for these rules, and reading Spark's classes is slow.
    ArchConfiguration.get().setResolveMissingDependenciesFromClassPath(false);
    return new ClassFileImporter()
        .importUrls(
            Stream.of(SkepCatalog.class, SkepExtensions.class)
                .map(type -> type.getProtectionDomain().getCodeSource().getLocation())
                .toList())
        .that(resideInAPackage("io.skep.."));
  }

  @Test
  void dependenciesPointFromSqlDownToTheFormat() {
    layeredArchitecture()
        .consideringOnlyDependenciesInLayers()
        .ensureAllClassesAreContainedInArchitecture()
        .layer("sql")
        .definedBy("io.skep.sql..")
        .layer("catalog")
        .definedBy("io.skep.catalog..")
        .layer("operations")
        .definedBy("io.skep.read..", "io.skep.write..", "io.skep.upkeep..")
        .layer("derived")
        .definedBy("io.skep.keys..", "io.skep.metastore..")
        .layer("spark")
        .definedBy("io.skep.spark..")
        .layer("commit")
        .definedBy("io.skep.commit..")
        .layer("format")
        .definedBy("io.skep.format..")
        .whereLayer("sql")
        .mayNotBeAccessedByAnyLayer()
        .whereLayer("catalog")
        .mayOnlyBeAccessedByLayers("sql")
        .whereLayer("operations")
        .mayOnlyBeAccessedByLayers("sql", "catalog")
        .whereLayer("derived")
        .mayOnlyBeAccessedByLayers("sql", "catalog", "operations")
        .whereLayer("spark")
        .mayOnlyAccessLayers("format")
        .whereLayer("commit")
        .mayOnlyAccessLayers("format")
        .whereLayer("format")
        .mayNotAccessAnyLayer()
        .check(PRODUCT);
  }

  @Test
  void noPackagesFormACycle() {
    slices().matching("io.skep.(*)..").should().beFreeOfCycles().check(PRODUCT);
  }

  @Test
  void formatAndCommitKnowOnlySparksTypesAndValues() {
    noClasses()
        .that()
        .resideInAnyPackage("io.skep.format..", "io.skep.commit..")
        .should()
        .dependOnClassesThat(
            resideInAPackage("org.apache.spark..")
                .and(
                    resideOutsideOfPackages(
                        "org.apache.spark.sql.types..",
                        "org.apache.spark.sql.catalyst.util..",
                        "org.apache.spark.unsafe.."))
                .and(
                    DescribedPredicate.not(
                        nameMatching(".*\\.((Generic)?InternalRow|XXH64|ExternalCatalogUtils)"))))
        .check(PRODUCT);
  }
}
