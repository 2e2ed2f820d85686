using System.Diagnostics;
using System.Text;
using ParallelTestSdk.Core.Files;

namespace ParallelTestSdk.Benchmarks.Mutations;

/// <summary>Runs a built project's tests: plainly, to record, or to skip by the receipts that were recorded.</summary>
internal sealed class ProjectRuns(BuiltProject project, string workFolder)
{
    /// <summary>In the runtime log, this time gives a class a host of its own.</summary>
    private const double LongSeconds = 60;

    private const double ShortSeconds = 0.001;

    /// <summary>The rest share a host, as quick classes do in any suite.</summary>
    private const double ShareWithOwnHost = 0.85;

    private const int LimitInPlainRuns = 4;

    private readonly string stateFolder = Path.Combine(workFolder, "state");
    private readonly string recordedFolder = Path.Combine(workFolder, "recorded");
    private string[] classes = [];

    /// <summary>A run or a test that takes longer is taken to hang.</summary>
    public TimeSpan HangLimit { get; private set; } = Workbench.CommandTimeout;

    public long StoreBytes =>
        new DirectoryInfo(recordedFolder).GetFiles("*.receipts", SearchOption.AllDirectories).Sum(file => file.Length);

    private string LogPath => Path.Combine(stateFolder, "runtimes.log");

    /// <summary>Makes the receipts of the unchanged project, from which each later run starts.</summary>
    /// <returns>The number of classes.</returns>
    public int Record()
    {
        var clock = Stopwatch.StartNew();
        classes = MustPass(Plain(HangLimit)).Classes;
        HangLimit = clock.Elapsed * LimitInPlainRuns;

        WriteLog(longClasses: (int)(classes.Length * ShareWithOwnHost));
        if (!MustPass(WithImpact("record", workers: 2)).Classes.SequenceEqual(classes))
        {
            throw new InvalidOperationException("The recording run had other classes than the plain run.");
        }

        Directory.Move(stateFolder, recordedFolder);
        return classes.Length;
    }

    public RunResult Plain(TimeSpan limit) => Run(limit, "-p:ParallelWorkers=0");

    public RunResult Skip()
    {
        PrivateFolder.Remove(stateFolder);
        foreach (var path in Directory.GetFiles(recordedFolder, "*", SearchOption.AllDirectories))
        {
            var copy = Path.Combine(stateFolder, Path.GetRelativePath(recordedFolder, path));
            Directory.CreateDirectory(Path.GetDirectoryName(copy)!);
            File.Copy(path, copy);
        }

        // The receipts of this run are thrown away, so what must run may share a host.
        WriteLog(longClasses: 0);
        return WithImpact("skip", workers: 1);
    }

    private static RunResult MustPass(RunResult result) =>
        result is { ExitCode: 0, Classes.Length: > 0 }
            ? result
            : throw new InvalidOperationException($"The tests do not pass without a mutation:\n{result.Output}");

    private void WriteLog(int longClasses)
    {
        var lines = classes.Select(
            (name, index) => $"{project.AssemblyName}/{name}:{(index < longClasses ? LongSeconds : ShortSeconds)}"
        );
        Directory.CreateDirectory(stateFolder);
        File.WriteAllLines(LogPath, lines);
    }

    private RunResult WithImpact(string mode, int workers) =>
        Run(
            HangLimit * LimitInPlainRuns * (mode == "record" ? classes.Length : 1),
            $"-p:ParallelImpact={mode}",
            $"-p:ParallelWorkers={workers}",
            $"-p:ParallelImpactStore={Path.Combine(stateFolder, "store")}",
            $"-p:ParallelTimesFolder={Path.Combine(stateFolder, "times")}",
            $"-p:ParallelRuntimeLog={LogPath}",
            $"-p:ParallelTestTimeout={Math.Ceiling(HangLimit.TotalSeconds)}s"
        );

    private RunResult Run(TimeSpan limit, params string[] options)
    {
        var resultsFolder = Path.Combine(workFolder, "results");
        PrivateFolder.Remove(resultsFolder);
        var command = Workbench.TestCommand([
            project.ProjectFile,
            $"--configuration={project.Configuration}",
            $"--results-directory={resultsFolder}",
            "--logger=trx;LogFileName=run.trx",
            .. options,
        ]);
        using var output = new MemoryStream();
        using var process = Workbench.StartDotnet(project.Folder, command, output);
        int? exitCode = process.WaitForExit(limit) ? process.ExitCode : null;
        if (exitCode is null)
        {
            process.KillTree();
        }

        var errors = process.LastOutput();
        var text = Encoding.UTF8.GetString(output.ToArray()) + errors;
        return RunResult.Read(exitCode, Path.Combine(resultsFolder, "run.trx"), text);
    }
}
