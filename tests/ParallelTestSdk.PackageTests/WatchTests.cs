using System.Diagnostics;
using System.Globalization;
using System.Text;

namespace ParallelTestSdk.PackageTests;

/// <summary>Each test follows one watch through many steps, since its start costs more than they do.</summary>
public class WatchTests
{
    private const string Tests = """
        using Xunit;

        public class PriceTests
        {
            [Fact]
            public void Is_positive() => Assert.True(Log.Ran("prices", Prices.Get()) > 0);
        }

        public class StockTests
        {
            [Fact]
            public void Is_positive() => Assert.True(Log.Ran("stock", 1) > 0);
        }

        public static class Log
        {
            public static int Ran(string name, int value)
            {
                var log = Environment.GetEnvironmentVariable("LOG");
                var port = Environment.GetEnvironmentVariable("PORT");
                ParallelTestSdk.AcrossWorkers.RunOnce("once", () => File.AppendAllText($"{log}/once", "once\n"));
                File.AppendAllText($"{log}/{name}", $"{value}\n");
                File.WriteAllText($"{log}/port-{port}", "");
                File.WriteAllText($"{log}/process-{Environment.ProcessId}", "");
                Thread.Sleep(value == 999 ? TimeSpan.FromMinutes(5) : TimeSpan.Zero);
                return value;
            }
        }
        """;

    [Fact]
    public void Under_VSTest_a_watch_sets_up_once_and_follows_saves_and_keys()
    {
        using var watch = new Watch("Watch", "xunit;xunit.runner.visualstudio;Microsoft.NET.Test.Sdk");
        watch.ShouldEndRound("PASSED", ": 2 passed");

        // The parked round has hosts that were booted from the last build.
        watch.WaitForParkedHosts();
        watch.ShouldWaitOutCompileError();

        watch.SavePrice("2");
        watch.ShouldEndRound("PASSED", ": 1 passed, 1 unchanged");
        Assert.Equal(["1", "2"], watch.Log("prices"));
        Assert.Single(watch.Log("stock"));
        Assert.DoesNotContain("Skipped StockTests", watch.Output, StringComparison.Ordinal);

        watch.SavePrice("999");
        watch.WaitUntil(() => watch.Log("prices").Contains("999"));
        watch.SavePrice("-1");
        watch.ShouldEndRound("cancelled", "FAILED", ": 1 failed, 1 unchanged");

        watch.Press('r');
        watch.ShouldEndRound("last run's failures first", "FAILED");
        watch.Press('f');
        watch.ShouldEndRound("only the last run's failures run: 1 test of 2", "FAILED");
        watch.Press('a');
        watch.ShouldEndRound("FAILED", ": 1 failed, 1 passed");

        watch.Press('q');
        watch.ShouldEnd(exitCode: 1);
        Assert.Equal(7, watch.Log("once").Length);
    }

    [SkippableFact]
    public void Under_MTP_a_failed_set_up_is_tried_again_and_a_signal_tears_down()
    {
        Skip.If(Sdk.Major < 10, "Only SDK 10 has a `dotnet test` for Microsoft.Testing.Platform.");
        using var watch = new Watch(Path.Combine("Mtp", "Watch"), "xunit.v3", setUp: "exit 7");
        watch.CloseInput();
        watch.ShouldEndRound("ParallelSetup failed with exit code 7", "FAILED: a set-up failed");
        Assert.Equal(["down"], watch.Log("run"));

        watch.ClearLog("run");
        watch.SaveProject();
        watch.ShouldEndRound("PASSED", ": 2 passed");

        watch.WaitUntil(() => watch.Log("mtp-rounds").Length == 2);
        watch.ShouldWaitOutCompileError();

        watch.SavePrice("2");
        watch.ShouldEndRound("PASSED", ": 1 passed, 1 unchanged");
        Assert.Equal(["1", "2"], watch.Log("prices"));
        Assert.DoesNotContain("StockTests.Is_positive", watch.Output, StringComparison.Ordinal);

        Processes.Signal(watch.Id, OperatingSystem.IsWindows() ? Processes.Interrupt : Processes.Terminate);
        watch.ShouldEnd(exitCode: 0);
    }

    /// <summary>A watch of a new test project, which references a library.</summary>
    private sealed class Watch : IDisposable
    {
        private const string SetUp = "echo up >> ../log/run";

        private readonly string folder;
        private readonly string packages;
        private readonly string mark = $"watch-{Guid.NewGuid():N}";
        private readonly StringBuilder output = new();
        private readonly Process process;
        private int outputSeen;

        public Watch(string name, string packages, string setUp = SetUp)
        {
            folder = Path.Combine(SampleTree.WithPackage, name);
            this.packages = packages;
            Directory.CreateDirectory(Path.Combine(folder, "log"));
            Write("Shop/Shop.csproj", """<Project Sdk="Microsoft.NET.Sdk" />""");
            Write("Tests/Tests.cs", Tests);
            SavePrice("1");
            SaveProject(setUp);

            var start = new ProcessStartInfo(Sdk.Dotnet, [PackedTool.Assembly, "watch", "--project", "Tests"])
            {
                WorkingDirectory = folder,
                RedirectStandardInput = true,
                RedirectStandardOutput = true,
                RedirectStandardError = true,
                CreateNoWindow = true,
            };
            ChildEnvironment.Scrub(start.Environment);
            start.Environment["LOG"] = Path.Combine(folder, "log");
            start.Environment["WATCH_MARK"] = mark;
            Processes.EnableInterrupts();
            process = Process.Start(start)!;
            Background.Start(() => Read(process.StandardOutput));
            Background.Start(() => Read(process.StandardError));
        }

        public int Id => process.Id;

        public string Output
        {
            get
            {
                lock (output)
                {
                    return output.ToString();
                }
            }
        }

        public void SavePrice(string price) =>
            Write("Shop/Prices.cs", $"public static class Prices {{ public static int Get() => {price}; }}");

        public void SaveProject(string setUp = SetUp) =>
            Write(
                "Tests/Tests.csproj",
                $$"""
                <Project Sdk="Microsoft.NET.Sdk">
                  <PropertyGroup>
                    <OutputType>Exe</OutputType>
                    <ParallelWorkers>2</ParallelWorkers>
                    <ParallelSetup>{{setUp}}</ParallelSetup>
                    <ParallelTeardown>echo down >> ../log/run</ParallelTeardown>
                    <ParallelWorkerSetup>echo up >> ../log/worker$(ParallelWorkerNumber)</ParallelWorkerSetup>
                    <ParallelWorkerTeardown>echo down >> ../log/worker$(ParallelWorkerNumber)</ParallelWorkerTeardown>
                  </PropertyGroup>
                  <ItemGroup>
                    <PackageReference Include="{{packages}}" />
                    <ProjectReference Include="../Shop/Shop.csproj" />
                    <ParallelEnv Include="PORT" Value="{port}" />
                  </ItemGroup>
                  <Target Name="NoteMtpRound" BeforeTargets="ComputeRunArguments">
                    <WriteLinesToFile File="../log/mtp-rounds" Lines="round" />
                  </Target>
                </Project>
                """
            );

        public void Press(char key) => process.StandardInput.Write(key);

        public void CloseInput() => process.StandardInput.Close();

        public string[] Log(string name)
        {
            var path = Path.Combine(folder, "log", name);
            return File.Exists(path)
                ? ReadShared(path).Split([' ', '\r', '\n'], StringSplitOptions.RemoveEmptyEntries)
                : [];
        }

        public void ClearLog(string name) => File.Delete(Path.Combine(folder, "log", name));

        public void WaitUntil(Func<bool> condition)
        {
            Poll.Until(() => condition() || process.HasExited, DotnetProcess.TimeLimit);
            Assert.True(condition(), Output);
        }

        /// <summary>Only on Linux can a test see them.</summary>
        public void WaitForParkedHosts() =>
            WaitUntil(() =>
                !OperatingSystem.IsLinux()
                || OwnProcesses().Any(id => ReadProc(id, "cmdline").Contains(".impact-", StringComparison.Ordinal))
            );

        public void ShouldEndRound(params string[] texts)
        {
            const string End = "waiting for a save";
            WaitUntil(() => Output.IndexOf(End, outputSeen, StringComparison.Ordinal) >= 0);
            var round = Output[outputSeen..];
            outputSeen += round.Length;
            Assert.True(texts.All(round.Contains), $"Expected {string.Join(" and ", texts)} in:\n{round}");
        }

        /// <summary>The parked round must leave the saved run of the first round as it is.</summary>
        public void ShouldWaitOutCompileError()
        {
            SavePrice("oops");
            ShouldEndRound("error CS0103", "FAILED: the build has errors");

            var state = Path.Combine(folder, "Tests", "obj", "ParallelTestSdk");
            var lastRun = ReadShared(Path.Combine(state, $"{Sdk.Framework}.last-run.jsonl"));
            Assert.Contains("\"event\":\"test\"", lastRun, StringComparison.Ordinal);
            Assert.DoesNotContain("\"unchanged\"", lastRun, StringComparison.Ordinal);
            Assert.Empty(Directory.GetFiles(state, "*.attempt"));
        }

        /// <summary>Each hook has run once, the workers have kept their ports, and no process is left.</summary>
        public void ShouldEnd(int exitCode)
        {
            Assert.True(process.WaitForExit(DotnetProcess.TimeLimit), Output);
            Assert.Equal(exitCode, process.ExitCode);
            Assert.All(["run", "worker1", "worker2"], hook => Assert.Equal(["up", "down"], Log(hook)));
            Assert.InRange(Named("port-").Length, 1, 2);
            int[] left = OperatingSystem.IsLinux() ? [.. OwnProcesses()] : Named("process-");
            Assert.True(Processes.WaitForEnd(left), $"Left: {string.Join(", ", left)}");
        }

        public void Dispose()
        {
            // What it has started ends by itself then.
            process.Kill();
            process.Dispose();
        }

        private static string ReadShared(string path)
        {
            using var file = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite);
            using var reader = new StreamReader(file);
            return reader.ReadToEnd();
        }

        private static string ReadProc(int id, string name)
        {
            try
            {
                return File.ReadAllText($"/proc/{id}/{name}");
            }
            catch (Exception error) when (error is IOException or UnauthorizedAccessException)
            {
                // It has ended, or is another user's.
                return "";
            }
        }

        /// <summary>MSBuild's and the compiler's servers too, whose parents have ended.</summary>
        private IEnumerable<int> OwnProcesses() =>
            Directory
                .GetDirectories("/proc")
                .Select(path => int.TryParse(Path.GetFileName(path), out var id) ? id : 0)
                .Where(id => id > 0 && ReadProc(id, "environ").Contains(mark, StringComparison.Ordinal));

        private int[] Named(string prefix) =>
            [
                .. Directory
                    .GetFiles(Path.Combine(folder, "log"), prefix + "*")
                    .Select(path => int.Parse(Path.GetFileName(path)[prefix.Length..], CultureInfo.InvariantCulture)),
            ];

        private void Write(string name, string text)
        {
            var path = Path.Combine(folder, name);
            Directory.CreateDirectory(Path.GetDirectoryName(path)!);
            File.WriteAllText(path, text);
        }

        private void Read(StreamReader pipe)
        {
            while (pipe.ReadLine() is { } line)
            {
                lock (output)
                {
                    output.AppendLine(line);
                }
            }
        }
    }
}
