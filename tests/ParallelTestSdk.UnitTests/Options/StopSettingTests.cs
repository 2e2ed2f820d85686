using System.Text;
using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Files;
using ParallelTestSdk.Core.Metadata;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.SingleHost;
using ParallelTestSdk.Core.Timing;

namespace ParallelTestSdk.UnitTests.Options;

public sealed class StopSettingTests : IDisposable
{
    private const string RunnerFile = "xunit.runner.json";
    private const string On = """{ "stopOnFail": true }""";

    private readonly TempFolder folder = new();
    private readonly RunConfig config;

    public StopSettingTests()
    {
        folder.Write("xunit.core.dll", "");
        config = Suites.Config($"TargetPath={folder["Shop.dll"]}");
    }

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData(On, 1)]
    [InlineData("""{ "STOPONFAIL": true }""", 1)]
    [InlineData("""{ "stopOnFail": false }""", 0)]
    [InlineData("""{ "stopOnFail": "true" }""", 0)]
    [InlineData("""{ "stopOnFail": true, }""", 0)]
    [InlineData("""{ /* why */ "stopOnFail": true }""", 0)]
    [InlineData("""{ "stopOnFail": true""", 0)]
    [InlineData("[true]", 0)]
    [InlineData("", 0)]
    public void The_runner_file_is_read_as_xUnit_reads_it(string text, int failures)
    {
        folder.Write(RunnerFile, text);

        Assert.Equal(failures, Failures());
    }

    [Theory]
    [InlineData("utf-8")]
    [InlineData("utf-16")]
    public void It_may_have_a_byte_order_mark(string encoding)
    {
        File.WriteAllText(folder[RunnerFile], On, Encoding.GetEncoding(encoding));

        Assert.Equal(1, Failures());
    }

    [Theory]
    [InlineData("2.4.5", 0)]
    [InlineData("2.5.0", 1)]
    public void It_counts_only_with_an_adapter_that_honours_it(string version, int failures)
    {
        folder.Write(RunnerFile, On);
        var assets = $$"""
            { "targets": { "net10.0": { "xunit.runner.visualstudio/{{version}}": { "type": "package" } } } }
            """;
        config.TargetFramework = "net10.0";
        config.Properties["AssetsFile"] = folder.Write("project.assets.json", assets);

        Assert.Equal(failures, Failures());
    }

    [Fact]
    public void An_oversized_file_is_passed_over()
    {
        using (var file = File.Create(folder[RunnerFile]))
        {
            file.SetLength(TextFile.MaxBytes + 1);
        }

        Assert.Equal(0, Failures());
        Assert.Equal(Environment.ProcessorCount, XunitThreads.Read(config.TargetPath, SuiteFacts.None, _ => null));
    }

    [Theory]
    [InlineData("{}", 0)]
    [InlineData("damaged", 1)]
    public void The_assemblys_own_file_replaces_the_shared_one_if_it_can_be_read(string own, int failures)
    {
        folder.Write(RunnerFile, On);
        folder.Write($"Shop.{RunnerFile}", own);

        Assert.Equal(failures, Failures());
    }

    [Fact]
    public void A_run_setting_overrides_the_file_and_ParallelFailFast_overrides_both()
    {
        Assert.Equal(1, Failures("xUnit/StopOnFail=true"));

        folder.Write(RunnerFile, On);
        Assert.Equal(0, Failures("xUnit/StopOnFail=false"));

        config.Properties["ParallelFailFast"] = "0";
        Assert.Equal(0, Failures("xUnit/StopOnFail=true"));
        Assert.True(Suites.Options("ParallelFailFast=0").NeedsCoordinator);
    }

    [Theory]
    [InlineData(Experiment.ReplayProperty)]
    [InlineData(Experiment.FolderProperty)]
    public void A_replay_or_a_diagnosis_does_not_stop(string property)
    {
        config.Properties[property] = "somewhere";

        Assert.Equal(0, Failures("xUnit/StopOnFail=true"));
    }

    [Fact]
    public void Another_frameworks_setting_does_not_apply()
    {
        File.Delete(folder["xunit.core.dll"]);
        Assert.Equal(0, Failures("xUnit/StopOnFail=true", "NUnit/StopOnError=true"));

        folder.Write("nunit.framework.dll", "");
        Assert.Equal(1, Failures("NUnit/StopOnError=True"));
    }

    [Fact]
    public void Under_MTP_an_option_overrides_testconfig_and_that_overrides_the_runner_file()
    {
        config.UsesTestingPlatform = true;
        folder.Write("other.json", On);
        Assert.Equal(1, Failures("--xunit-config-filename=other.json"));

        folder.Write(RunnerFile, On);
        folder.Write("Shop.testconfig.json", """{ /* why */ "xunit": { "stopOnFail": "off", } }""");
        Assert.Equal(0, Failures());
        Assert.Equal(1, Failures($"--config-file={folder["other.json"]}"));
        Assert.Equal(1, Failures("--stop-on-fail=on"));
        Assert.Equal(1, Failures("--fail-fast="));
        Assert.Equal(3, Failures("--maximum-failed-tests=3"));
    }

    [Theory]
    [InlineData("true", 0)]
    [InlineData("false", 1)]
    public void One_host_that_stopped_does_not_claim_to_have_seen_every_class(string stops, int existingClasses)
    {
        var ownConfig = Suites.Config($"TargetPath={typeof(StopSettingTests).Assembly.Location}");
        var measurements = new SingleHostMeasurements(
            ownConfig,
            path => path == "xUnit/StopOnFail" ? stops : null,
            filtered: false
        );
        var failure = new TestResult(Suites.Test("A", "T1"), Outcome.Failed);

        var profile = measurements.Measure(new HostJournal(), [failure], SingleHostEnd.Completed, filter: "");

        Assert.Equal(existingClasses, profile.ExistingClasses.Count);
    }

    /// <param name="settings">Each as <c>path=value</c>.</param>
    private int Failures(params string[] settings)
    {
        var values = settings.Select(setting => setting.Split('=', 2)).ToDictionary(pair => pair[0], pair => pair[1]);
        return StopSetting.Find(config, path => values.GetValueOrDefault(path))?.Failures ?? 0;
    }
}
