namespace ParallelTestSdk.PackageTests;

/// <summary>Every sample gets the package through Directory.Build.props, with central package management.</summary>
public class ProjectKindTests
{
    // This class alone uses the sample, since it rebuilds it.
    [Fact]
    public void Each_target_framework_is_sharded_and_its_default_log_survives_a_rebuild()
    {
        var sample = Sample.Named("MultiTargeted");
        var scenario = Scenario.Workers(2).DefaultLog().GroupBy("Runtime");

        var run = sample.Run(scenario).ShouldPass().ShouldBeSharded();

        Assert.Equal(Stacks.OrdinaryTests.SelectMany(name => new[] { name, name }), run.TestNames);
        Assert.Equal(4, run.Tests.DistinctBy(test => test.ProcessId).Count());
        Assert.Equal([18, 18], run.TrxFiles.Select(trx => trx.Results.Count));
        run.ShouldSay("[MultiTargeted net8.0] ParallelTestSdk: 6 classes")
            .ShouldSay("[MultiTargeted net10.0] ParallelTestSdk: 6 classes");
        var logs = Logs(sample);
        Assert.NotEmpty(logs);

        DotnetProcess.Succeed(sample.Folder, "build", "--no-restore", "--no-incremental");

        Assert.Equal(logs, Logs(sample));
    }

    [Fact]
    public void Target_frameworks_share_one_report()
    {
        var run = Sample
            .Named("MultiTargeted")
            .Run(
                Scenario.Workers(2).Filter("FullyQualifiedName~Ordinary.Alpha").Option("ParallelReport", "report.html")
            )
            .ShouldPass();

        Assert.Contains(
            """<span id="counts">6 passed</span>""",
            File.ReadAllText(Path.Combine(run.Folder, "report.html"))
        );
    }

    [Fact]
    public void In_a_project_that_is_no_test_project_the_package_does_nothing()
    {
        var sample = Sample.Named("Hook");

        var run = sample.Run(Scenario.Workers(2).GroupBy("NotEvenChecked")).ShouldPass();

        Assert.DoesNotContain("ParallelTestSdk", run.Output, StringComparison.Ordinal);
        Assert.Equal(["console.txt"], Directory.EnumerateFileSystemEntries(run.Folder).Select(Path.GetFileName));
        Assert.Empty(Directory.EnumerateFileSystemEntries(sample.Folder, "*Parallel*", SearchOption.AllDirectories));
    }

    private static Dictionary<string, string> Logs(Sample sample) =>
        Directory
            .EnumerateFiles(Path.Combine(sample.Folder, "obj"), "*", SearchOption.AllDirectories)
            .Select(path => KeyValuePair.Create(path, File.ReadAllText(path)))
            .Where(file => file.Value.Contains("MultiTargeted/Ordinary.Alpha:", StringComparison.Ordinal))
            .ToDictionary();
}
