using System.Diagnostics;
using System.Text.RegularExpressions;

namespace ParallelTestSdk.PackageTests;

/// <summary>Runs in a real terminal, a tmux server of the test's own, and reads its screen.</summary>
public sealed class TerminalTests : IDisposable
{
    private readonly string folder = Scratch.NewRunFolder("terminal");
    private readonly string server = $"pts-{Guid.NewGuid():N}";
    private string script = "Ordinary.Alpha.Two=wait:seen;Ordinary.Beta.Two=take:600,fail:boom";
    private string? tmux;

    public void Dispose()
    {
        if (tmux is not null)
        {
            Tmux("kill-server");
        }
    }

    [SkippableFact]
    public void The_live_display_fits_a_narrow_window_and_leaves_nothing_behind()
    {
        Start(width: 50, noColor: "", "--tl:off");

        var during = WaitFor(
            @"(?m)^(\[#*-*\] )?\d+ s: 17/18 tests, 1 failed.*\n  1 +\d+ s  Ordinary.Alpha.Two\n  2 +idle$"
        );
        var after = Finish();

        Assert.All(during.Split('\n').Where(line => line.Contains("/18 tests", StringComparison.Ordinal)), line =>
            Assert.InRange(line.Length, 0, 49)
        );
        Assert.Matches(
            @"(?m)^\[NUnit4\] worker 2 failed Ordinary.Beta.Two\n  Failed Two \[.*\]\n"
                + @"  Error Message:\n   ProbeException : boom\n  Stack Trace:\n",
            after
        );
        Assert.DoesNotMatch("/18|idle|starting", after);
        Assert.Matches(@"\n  dotnet test .*\nParallelTestSdk: .* balance\n+Failed!  - .*\nexit code 1\n", after);
    }

    [SkippableFact]
    public void Under_the_terminal_logger_its_row_shows_progress_and_the_summary_follows_the_errors()
    {
        Start(width: 120, noColor: "", "--tl:on");

        var during = WaitFor(
            @"(?m)^  NUnit4 net\S+ +\[#{9}-\] 17/18 tests, 1 failed(, about \d+ s left)?  1: Alpha +\(\d+\.\ds\)$"
        );
        var after = Finish();

        Assert.Contains("\n[NUnit4] worker 2 failed Ordinary.Beta.Two (ProbeException : boom)\n", during);
        Assert.DoesNotContain(" at ", after[..after.IndexOf("error TESTERROR", StringComparison.Ordinal)]);
        Assert.Single(Regex.Matches(after, "Test execution started"));
        Assert.DoesNotMatch(@"/18|NUnit3TestExecutor|\|\|\|\|", after);
        Assert.Matches(
            @"(?s)error TESTERROR.*\nParallelTestSdk: 1 test failed:\n  Ordinary.Beta.Two .*"
                + @"\nParallelTestSdk: to run it again:\n  dotnet test [^\n]*=Ordinary.Beta.Two""\n"
                + @"ParallelTestSdk: [^\n]* balance\n+Test summary: total: 18, failed: 1, succeeded: 17, skipped: 0,"
                + @"[^\n]*\nBuild failed with 1 error\(s\) in [^\n]*\nexit code 1\n",
            after
        );
    }

    [SkippableTheory]
    [InlineData("", true)]
    [InlineData("1", false)]
    public void The_bar_stays_while_a_test_prints_and_has_colour_unless_NO_COLOR_is_set(string noColor, bool coloured)
    {
        script += ";Ordinary.Alpha.Three=wait:recording,print:1";
        Start(width: 100, noColor, "--tl:off");

        WaitFor(@"(?m)^\[#+-*\] \d+ s: 16/18 tests, 1 failed.*\n.*\n  2 +idle$");

        // The recording's file is also the gate that lets the test print.
        var recording = Path.Combine(folder, "recording");
        Tmux("pipe-pane", $"cat > '{recording}'");

        // Two seconds into the next test, the output of the one before has long arrived.
        WaitFor(@"(?m)^\[#+-*\] \d+ s: 17/18 tests, 1 failed.*\n  1 +([2-9]|\d\d+) s  Ordinary.Alpha.Two$");
        var bar = Tmux("capture-pane", "-p", "-e")
            .Split('\n')
            .Single(line => line.Contains("17/18 tests", StringComparison.Ordinal));
        var drawn = File.ReadAllText(recording);
        Finish();

        Assert.Equal(coloured, bar.Contains("\e[31m#", StringComparison.Ordinal));
        Assert.Contains("17/18 tests", drawn, StringComparison.Ordinal);

        // Erasing from the frame's first column is what removes it.
        Assert.DoesNotContain("\r\e[J", drawn, StringComparison.Ordinal);
    }

    /// <summary>
    /// A terminal's Ctrl+C reaches every process of its job: worker 2's teardown is under way, and worker 1 is testing.
    /// </summary>
    [SkippableFact]
    public void Ctrl_C_under_the_terminal_logger_leaves_no_workers_database()
    {
        File.WriteAllText(
            Path.Combine(folder, "properties.props"),
            """
            <Project><PropertyGroup>
              <Here>cd "$(MSBuildStartupDirectory)"</Here>
              <ParallelWorkerSetup>$(Here); mkdir shop_$(ParallelWorkerNumber)</ParallelWorkerSetup>
              <HangOnce>if mkdir dropping; then sleep 200; fi</HangOnce>
              <ParallelWorkerTeardown>$(Here); $(HangOnce); rmdir shop_$(ParallelWorkerNumber)</ParallelWorkerTeardown>
            </PropertyGroup></Project>
            """
        );
        Processes.EnableInterrupts();
        Start(width: 120, noColor: "", "--tl:on");
        Assert.True(Poll.Until(() => Directory.Exists(Path.Combine(folder, "dropping")), DotnetProcess.TimeLimit));
        Assert.True(Poll.Until(() => Directory.GetDirectories(folder, "shop_*").Length == 2, DotnetProcess.TimeLimit));

        Tmux("send-keys", "C-c");

        Assert.Contains("the run was cancelled", WaitFor("(?m)^exit code [1-9]"), StringComparison.Ordinal);
        Assert.Empty(Directory.GetDirectories(folder, "shop_*"));
    }

    private void Start(int width, string noColor, params string[] arguments)
    {
        tmux = OutsideProgram.Require("tmux");
        File.WriteAllLines(
            Path.Combine(folder, "times.log"),
            Stacks.OrdinaryClasses.Select(name => $"NUnit4/{name}:{(name == "Ordinary.Alpha" ? 9 : 1)}")
        );
        Tmux([
            "new-session",
            "-d",
            "-x",
            $"{width}",
            "-y",
            "24",
            "-c",
            folder,
            "sh",
            "-c",
            "trap : INT; \"$@\"; echo \"exit code $?\"; read _",
            "sh",
            "env",
            $"NO_COLOR={noColor}",
            Sdk.Dotnet,
            "test",
            Sample.Named("NUnit4").Project,
            "--no-build",
            "--filter",
            "FullyQualifiedName~Ordinary.",
            "-p:ParallelWorkers=2",
            "-p:GroupBy=Runtime",
            "-p:ParallelRuntimeLog=times.log",
            .. arguments,
        ]);
    }

    private string Finish()
    {
        File.WriteAllText(Path.Combine(folder, "seen"), "");
        return WaitFor("(?m)^exit code 1$");
    }

    /// <returns>The screen and what has scrolled off it, with wrapped lines joined.</returns>
    private string WaitFor(string pattern)
    {
        var screen = "";
        var waited = Stopwatch.StartNew();
        while (waited.Elapsed < DotnetProcess.TimeLimit && !Regex.IsMatch(screen, $"{pattern}|(?m)^exit code "))
        {
            var lines = Tmux("capture-pane", "-p", "-J", "-S", "-").Split('\n');
            screen = string.Join('\n', lines.Select(line => line.TrimEnd()));
            Thread.Sleep(250);
        }

        Assert.True(Regex.IsMatch(screen, pattern), $"The terminal should show {pattern}\n{screen}");
        return screen;
    }

    private string Tmux(params string[] arguments)
    {
        var start = new ProcessStartInfo(tmux!, ["-L", server, "-f", "/dev/null", .. arguments])
        {
            RedirectStandardOutput = true,
        };
        ChildEnvironment.Scrub(start.Environment);
        start.Environment["PROBE_RECORDS"] = Path.Combine(folder, "records.tsv");
        start.Environment["PROBE_SCRIPT"] = script;
        using var process = Process.Start(start)!;
        return process.StandardOutput.ReadToEnd();
    }
}
