using System.Diagnostics;
using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Reports;
using ParallelTestSdk.Core.SavedRuns;
using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.UnitTests.Reports;

public class RerunCommandTests
{
    private const string LastFailed = "-p:ParallelLastFailed=Only";

    private static readonly RunIdentity Run = new()
    {
        Project = "Shop.csproj",
        Framework = "net8.0",
        Configuration = "Debug",
    };

    [Theory]
    [InlineData("guid", "A.B+C.試験", "A row(1)", "--filter \"FullyQualifiedName=A.B+C.試験\"")]
    [InlineData("A.M(\"$x\")", "A.M", "A.M(\"$x\")", "--filter \"FullyQualifiedName~A.M\"")]
    [InlineData("A.Renamed", "A.M", "A.Renamed", LastFailed)]
    [InlineData("A(1).M", "A.M", "A(1).M", LastFailed)]
    [InlineData("guid", "A`1.M", "M", LastFailed)]
    [InlineData("guid", "A.costs $HOME!", "M", LastFailed)]
    public void A_name_is_used_only_if_it_selects_its_test_and_means_nothing_to_a_shell(
        string key,
        string method,
        string name,
        string selection
    ) => Assert.Equal($"dotnet test Shop.csproj {selection}", For(Run, new TestEntry(key, "A", method, name)));

    [Fact]
    public void Too_many_names_give_way_to_the_last_run() =>
        Assert.Equal($"dotnet test Shop.csproj {LastFailed}", For(Run, [.. Suites.Of(("Shop.Cart", 100)).Tests]));

    [Fact]
    public void It_names_the_build_that_failed() =>
        Assert.Equal(
            "dotnet test \"My Shop.csproj\" -c Release -f net8.0 --filter \"FullyQualifiedName=A.M\"",
            new RerunCommand(
                Run with
                {
                    Project = Path.Combine(Path.GetTempPath(), "My Shop.csproj"),
                    Configuration = "Release",
                },
                Path.GetTempPath(),
                namesFramework: true,
                isWindows: false
            ).For([Suites.Test("A", "M"), Suites.Test("A", "M")])
        );

    [Fact]
    public void The_testing_platform_gets_its_own_options() =>
        Assert.Equal(
            "dotnet test --project Shop.csproj --filter-uid 0a-1 0b-2",
            For(
                Run with
                {
                    Platform = RunIdentity.TestingPlatform,
                },
                new("0b-2", "A", "A.M", "M"),
                new("0a-1", "A", "A.N", "N")
            )
        );

    [Fact]
    public void NUnit_gets_a_filter_under_the_testing_platform_too() =>
        Assert.Equal(
            "dotnet test --project Shop.csproj --filter \"FullyQualifiedName=A.M\"",
            For(Run with { Platform = RunIdentity.TestingPlatform }, new TestEntry("A.M", "A", "A.M", "A.M"))
        );

    [Theory]
    [InlineData(@"tests\Größe.csproj", @"tests\Größe.csproj")]
    [InlineData(@"it’s 100% – new!\a^b.csproj", "\"it’s 100% – new!\\a^b.csproj\"")]
    [InlineData(@"\\pc\C$\a%3Bb%2C.csproj", "\"\\\\pc\\C$\\a%3Bb%2C.csproj\"")]
    [InlineData(@"My Tests\", "\"My Tests/\"")]
    [InlineData("it's $HOME.csproj", "'it''s $HOME.csproj'")]
    [InlineData("%PATH%.csproj", "'%PATH%.csproj'")]
    public void On_Windows_a_path_is_quoted_for_cmd_too_unless_a_shell_would_expand_it(string path, string quoted) =>
        Assert.Equal(quoted, ShellWord.Quote(path, isWindows: true));

    [SkippableTheory]
    [InlineData("it's (new) & #1.csproj")]
    [InlineData("$HOME \"it's\" `x` a\\b!.csproj")]
    public void A_shell_reads_the_words_back_as_they_were(string project)
    {
        Skip.If(OperatingSystem.IsWindows(), "The package tests paste into cmd and PowerShell.");
        var command = For(Run with { Project = project }, Suites.Test("A", "M"), Suites.Test("A", "N"));
        using var shell = Process.Start(
            new ProcessStartInfo(OutsideProgram.Require("sh"), ["-c", $"printf '%s\\n' {command}"])
            {
                RedirectStandardOutput = true,
            }
        )!;

        Assert.Equal(
            $"dotnet\ntest\n{project}\n--filter\nFullyQualifiedName=A.M|FullyQualifiedName=A.N\n",
            shell.StandardOutput.ReadToEnd()
        );
    }

    private static string For(RunIdentity run, params TestEntry[] failed) =>
        new RerunCommand(run, "", namesFramework: false, isWindows: false).For(failed);
}
