namespace ParallelTestSdk.PackageTests;

/// <summary>What the user sets for the run reaches every worker.</summary>
public class SettingsTests
{
    private const string Settings = """
        <RunSettings>
          <RunConfiguration>
            <TestCaseFilter>FullyQualifiedName~Outputs.|FullyQualifiedName~Ordinary.</TestCaseFilter>
            <EnvironmentVariables><FROM_FILE>a;b &amp; "c"</FROM_FILE></EnvironmentVariables>
          </RunConfiguration>
          <TestRunParameters><Parameter name="Greeting" value="good day" /></TestRunParameters>
        </RunSettings>
        """;

    [Theory]
    [InlineData("NUnit4")]
    [InlineData("MSTest4")]
    public void Settings_variables_output_and_attachments_are_as_in_a_plain_run(string stack)
    {
        var scenario = Scenario
            .Workers(2)
            .File("my.runsettings", Settings)
            .Variable("FROM_SHELL", "inherited")
            .Recording("FROM_FILE", "FROM_OPTION", "FROM_INLINE", "FROM_SHELL")
            .With(
                "--settings",
                "my.runsettings",
                "-e",
                "FROM_OPTION=x=1 y",
                "--",
                "RunConfiguration.EnvironmentVariables.FROM_INLINE=inline"
            );

        var run = Sample
            .Named(stack)
            .Run(scenario)
            .ShouldPass()
            .ShouldBeSharded()
            .ShouldMatch(Sample.Named(stack).PlainRun(scenario));

        Assert.Contains("Outputs.Context.Parameter(good day)", run.TestNames);
        Assert.All(run.Tests, test =>
            Assert.Equal(
                ("a;b & \"c\"", "x=1 y", "inline", "inherited"),
                (test["FROM_FILE"], test["FROM_OPTION"], test["FROM_INLINE"], test["FROM_SHELL"])
            )
        );
        Assert.Contains(
            "written by the test",
            run.Trx.Results.Single(result => result.Name == "Writes").Output,
            StringComparison.Ordinal
        );
        var attachment = Assert.Single(run.Trx.Results.Single(result => result.Name == "Attaches").Attachments);
        Assert.Single(Directory.EnumerateFiles(run.Folder, attachment, SearchOption.AllDirectories));
    }

    [Theory]
    [InlineData("NUnit4", "")]
    [InlineData("MtpMSTest", "")]
    [InlineData("NUnit4", "1E")]
    public void Tests_see_the_users_tiering_and_not_ours(string stack, string calls)
    {
        const string Name = "DOTNET_TC_CallCountThreshold";

        var run = Sample
            .Named(stack)
            .Run(Scenario.Ordinary(2).Variable(Name, calls).Recording(Name))
            .ShouldPass()
            .ShouldBeSharded();

        Assert.All(run.Tests, test => Assert.Equal(calls, test[Name] ?? ""));
    }

    [Theory]
    [InlineData("shell")]
    [InlineData("option")]
    [InlineData("settings")]
    public void The_users_own_startup_hook_runs_in_every_host(string source)
    {
        var hook = Sample.Named("Hook").Assembly;
        var scenario = Scenario.Ordinary(2).Recording("HOOKED_PROCESS", "DOTNET_STARTUP_HOOKS");
        scenario = source switch
        {
            "shell" => scenario.Variable("DOTNET_STARTUP_HOOKS", hook),
            "option" => scenario.With("-e", $"DOTNET_STARTUP_HOOKS={hook}"),
            _ => scenario
                .With("--settings", "hook.runsettings")
                .File(
                    "hook.runsettings",
                    $"""
                    <RunSettings><RunConfiguration>
                      <EnvironmentVariables><DOTNET_STARTUP_HOOKS>{hook}</DOTNET_STARTUP_HOOKS></EnvironmentVariables>
                    </RunConfiguration></RunSettings>
                    """
                ),
        };

        var run = Sample.Named("Xunit2").Run(scenario).ShouldPass().ShouldBeSharded();

        Assert.All(run.Tests, test =>
            Assert.Equal(($"{test.ProcessId}", hook), (test["HOOKED_PROCESS"], test["DOTNET_STARTUP_HOOKS"]))
        );
    }
}
