using System.Diagnostics;

namespace ParallelTestSdk.PackageTests;

/// <summary>One project file, and the commands that we print, under sh, cmd and PowerShell.</summary>
[Trait(Compact.Category, Compact.Set)]
public class EveryShellTests
{
    private static Sample Suite => Sample.Named("MSTest4");

    [Fact]
    public void Hooks_know_their_worker_by_the_number_that_its_variables_have()
    {
        // The 00 would be an escape to MSBuild after cmd's closing %. TEST_ENV_NUMBER is empty for the first worker.
        var scenario = Scenario
            .Ordinary(2)
            .GroupBy("Count")
            .Option("ParallelFirstIs1", "false")
            .Option("ParallelRetries", "1")
            .Script("Ordinary.Beta.Two=fail@first:1")
            .Recording("DB", "PORT", "FOLDER")
            .Items(
                """
                <ParallelEnv Include="DB" Value="shop_{worker}00" />
                <ParallelEnv Include="PORT" Value="{port}" />
                <ParallelEnv Include="FOLDER" Value="{temp}" />
                """
            )
            .Properties(
                """
                <Database>$(MSBuildStartupDirectory)/shop_$(ParallelWorkerNumber)00</Database>
                <ParallelWorkerSetup>echo created >> "$(Database)"</ParallelWorkerSetup>
                <ParallelWorkerTeardown>echo dropped >> "$(Database)"</ParallelWorkerTeardown>
                """
            );

        var run = Suite.Run(scenario).ShouldPass().ShouldSay("1 flaky test");

        var databases = Directory.GetFiles(run.Folder, "shop_*").Order().ToList();
        Assert.Equal(["shop_100", "shop_200"], databases.Select(Path.GetFileName));
        Assert.All(databases, path =>
            Assert.Equal(["created", "dropped"], File.ReadAllLines(path).Select(line => line.Trim()))
        );
        var workers = run.Tests.DistinctBy(test => test["DB"]).ToList();
        Assert.Equal(["shop_100", "shop_200"], workers.Select(worker => worker["DB"]).Order());
        Assert.NotEqual(workers[0]["PORT"], workers[1]["PORT"]);
        Assert.NotEqual(workers[0]["FOLDER"], workers[1]["FOLDER"]);
        Assert.DoesNotContain(workers, worker => Directory.Exists(worker["FOLDER"]));
    }

    [Fact]
    public void A_failed_hook_shows_its_output_without_a_secret_in_any_code_page()
    {
        var scenario = Scenario
            .Ordinary(2)
            .Items("""<ParallelEnv Include="SECRET" Value="hunter2-für-alle" />""")
            .Properties($"<ParallelSetup>echo cannot open {Variable("SECRET")}&amp;&amp; exit 4</ParallelSetup>");

        var run = Suite
            .Run(scenario)
            .ShouldFail()
            .ShouldRunNoTest()
            .ShouldSay("ParallelSetup failed with exit code 4")
            .ShouldSay("cannot open ***");

        Assert.DoesNotContain("hunter2", run.Output, StringComparison.Ordinal);
    }

    [Fact]
    public void Exec_gives_a_shells_line_each_workers_variables()
    {
        var run = PackedTool
            .Run(
                "exec",
                "--project",
                Suite.Project,
                "-p:ParallelWorkers=2",
                "--",
                $"echo is {Variable("TEST_ENV_NUMBER")}"
            )
            .ShouldPass();

        Assert.Equal(["[1] is 1", "[2] is 2"], run.Lines.Where(line => line.StartsWith('[')).Order());
    }

    [Fact]
    public void The_tool_prints_letters_that_the_consoles_code_page_lacks() =>
        PackedTool.Run("exec", "--project", "größe試験", "--", "exit 0").ShouldSay("größe試験 does not exist");

    [Fact]
    public void A_server_that_exec_starts_outlives_it()
    {
        var folder = Scratch.NewRunFolder("server");
        File.WriteAllText(Path.Combine(folder, "server.sh"), "until [ -e gate ]; do sleep 0.1; done; echo > alive\n");
        File.WriteAllText(
            Path.Combine(folder, "server.cmd"),
            ":wait\r\nping -n 2 127.0.0.1 > nul\r\nif not exist gate goto wait\r\necho.> alive\r\n"
        );
        var start = OperatingSystem.IsWindows() ? "start /b cmd /c server.cmd" : "sh server.sh &";

        try
        {
            PackedTool
                .RunIn(folder, "exec", "--project", Suite.Project, "-p:ParallelWorkers=1", "--", start)
                .ShouldPass();
        }
        finally
        {
            File.WriteAllText(Path.Combine(folder, "gate"), "");
        }

        Assert.True(
            Poll.Until(() => File.Exists(Path.Combine(folder, "alive")), TimeSpan.FromMinutes(1)),
            "The server was ended."
        );
    }

    [SkippableFact]
    public void The_command_for_the_failures_runs_them_when_it_is_pasted()
    {
        // A copy, for a path that needs quotes in every shell.
        var sample = Sample.Copy("MSTest4", "it's 100% & more!");
        var scenario = Scenario.Ordinary(2).Script("Ordinary.Alpha.One=fail", "Ordinary.Beta.Two=fail");
        var red = sample.Run(scenario).ShouldFail();
        var command =
            red.Lines.Single(line => line.StartsWith("  dotnet test ", StringComparison.Ordinal)).Trim()
            + " --no-build";

        Assert.All(Shells(command), shell =>
        {
            shell.WorkingDirectory = red.Folder;
            var records = Path.Combine(red.Folder, $"{Path.GetFileName(shell.FileName)}.tsv");
            var path =
                Path.GetDirectoryName(Sdk.Dotnet) + Path.PathSeparator + Environment.GetEnvironmentVariable("PATH");
            using var process = new DotnetProcess(
                shell,
                new Dictionary<string, string>
                {
                    ["PROBE_RECORDS"] = records,
                    ["ParallelWorkers"] = "0",
                    ["PATH"] = path,
                }
            );

            var again = new Run(red.Folder, process.Wait(), ProbeRecord.Read(records)).ShouldPass();

            Assert.Equal(["Ordinary.Alpha.One", "Ordinary.Beta.Two"], again.TestNames);
        });
    }

    private static string Variable(string name) => OperatingSystem.IsWindows() ? $"%{name}%" : $"${name}";

    private static ProcessStartInfo[] Shells(string command)
    {
        if (!OperatingSystem.IsWindows())
        {
            return [new("/bin/sh", ["-c", command])];
        }

        var encoded = Convert.ToBase64String(System.Text.Encoding.Unicode.GetBytes($"{command}; exit $LASTEXITCODE"));
        return
        [
            new("cmd.exe", $"/d /s /c \"{command}\""),
            new(OutsideProgram.Require("pwsh"), ["-NoProfile", "-NonInteractive", "-EncodedCommand", encoded]),
        ];
    }
}
