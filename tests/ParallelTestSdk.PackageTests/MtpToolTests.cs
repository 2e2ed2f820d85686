namespace ParallelTestSdk.PackageTests;

/// <summary>The tool's commands on a project that runs under Microsoft.Testing.Platform.</summary>
public class MtpToolTests
{
    [Fact]
    public void Exec_gives_a_command_the_variables_that_the_tests_get()
    {
        var sample = Sample.Named("MtpMSTest");
        var scenario = Scenario.Workers(2).Items("""<ParallelEnv Include="DB" Value="shop_{worker}" />""");

        var run = sample
            .Run(scenario.GroupBy("Count").Filter("FullyQualifiedName~Ordinary.").Recording("DB"))
            .ShouldPass()
            .ShouldBeSharded();
        var exec = PackedTool
            .RunIn(
                run.Folder,
                "exec",
                "--project",
                sample.Project,
                "-p:ParallelWorkers=2",
                "--",
                OperatingSystem.IsWindows() ? "echo has %DB%" : "echo has $DB"
            )
            .ShouldPass();

        Assert.All(run.Tests, test => Assert.Equal($"shop_{test.Worker}", test["DB"]));
        exec.ShouldSay("[1] has shop_1").ShouldSay("[2] has shop_2");
    }

    [Fact]
    public void A_failed_run_is_reported_and_diagnosed()
    {
        var sample = Sample.Copy("MtpMSTest");
        var scenario = Scenario.Workers(2).Script("Ordinary.Beta.Two=fail:broken");
        var red = sample
            .Run(scenario.DefaultLog().Filter("FullyQualifiedName~Ordinary.").Option("ParallelReport", "report.html"))
            .ShouldFail();

        using var started = Mtp.Start(
            "diagnose",
            scenario,
            PackedTool.Assembly,
            "diagnose",
            "--no-build",
            "--project",
            sample.Project
        );

        Assert.Contains(
            "1 failed, 17 passed",
            File.ReadAllText(Path.Combine(red.Folder, "report.html")),
            StringComparison.Ordinal
        );
        var diagnosis = started
            .Wait()
            .ShouldPass()
            .ShouldSay("It fails alone")
            .ShouldSay("Found the cause in 1 of 1 failed class");
        Assert.Contains("Ordinary.Beta.Two", diagnosis.TestNames);
    }
}
