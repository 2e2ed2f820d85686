namespace ParallelTestSdk.PackageTests.Harness;

/// <summary>A run in progress, in a folder of its own. Disposing it ends what is still running.</summary>
internal sealed class StartedRun : IDisposable
{
    private readonly DotnetProcess process;

    public StartedRun(string target, Scenario scenario, IEnumerable<string> command)
    {
        Folder = Scratch.NewRunFolder(Path.GetFileNameWithoutExtension(target));
        foreach (var (name, content) in scenario.Files)
        {
            File.WriteAllBytes(Path.Combine(Folder, name), content);
        }

        process = new DotnetProcess(
            Folder,
            [.. command, .. scenario.Arguments],
            scenario.Variables.Add("PROBE_RECORDS", RecordFile)
        );
    }

    public string Folder { get; }

    public int ProcessId => process.Id;

    private string RecordFile => Path.Combine(Folder, "records.tsv");

    /// <summary>Starts <c>dotnet test</c> on a built project or solution.</summary>
    public static StartedRun OfProject(string path, Scenario scenario)
    {
        List<string> command = ["test", path, "--no-build", "--results-directory", Run.ResultsFolderName];
        if (scenario.WritesTrx)
        {
            command.AddRange(["--logger", "trx"]);
        }

        command.AddRange(scenario.OptionArguments);
        return new StartedRun(path, scenario, command);
    }

    /// <summary>
    /// Starts <c>dotnet test</c> or <c>dotnet vstest</c> on an assembly. Without MSBuild, options can only be
    /// variables.
    /// </summary>
    public static StartedRun OfAssembly(string verb, string path, Scenario scenario) =>
        new(
            path,
            scenario.WithVariables(scenario.Options),
            [verb, path, "--logger:trx", $"--ResultsDirectory:{Run.ResultsFolderName}"]
        );

    /// <summary>Returns once the probe has recorded the name; its scripted actions come after that.</summary>
    public ProbeRecord WaitForRecord(string name)
    {
        ProbeRecord? Find() => ProbeRecord.Read(RecordFile).FirstOrDefault(record => record.Name == name);

        Poll.Until(() => process.HasExited || Find() is not null, DotnetProcess.TimeLimit);
        return Find() ?? throw new InvalidOperationException($"{name} was never recorded.\n{Wait()}");
    }

    public void WaitForFile(string name, bool mayBeEmpty = false)
    {
        bool IsThere() =>
            new FileInfo(Path.Combine(Folder, name)) is { Exists: true } file && (mayBeEmpty || file.Length > 0);

        Poll.Until(() => process.HasExited || IsThere(), DotnetProcess.TimeLimit);
    }

    /// <summary>
    /// Returns once the coordinator has a test's pass, which can be long after the probe's record of that test. The
    /// scenario must set <c>ParallelEvents</c>.
    /// </summary>
    public void WaitForSavedPass()
    {
        Poll.Until(() => process.HasExited || HasSavedPass(), DotnetProcess.TimeLimit);
        if (!HasSavedPass())
        {
            throw new InvalidOperationException($"No pass was saved.\n{Wait()}");
        }
    }

    /// <summary>Releases the probes that were scripted to <c>wait:gate</c>.</summary>
    public void Open(string gate) => File.WriteAllText(Path.Combine(Folder, gate), "");

    public Run Wait()
    {
        var result = process.Wait();
        File.WriteAllText(Path.Combine(Folder, "console.txt"), $"{result.Command}\n{result.Output}");
        return new Run(Folder, result, ProbeRecord.Read(RecordFile));
    }

    public void Dispose() => process.Dispose();

    private bool HasSavedPass()
    {
        var results = Path.Combine(Folder, Run.ResultsFolderName);
        if (!Directory.Exists(results) || Directory.GetFiles(results, "*.jsonl") is not [var path])
        {
            return false;
        }

        // The coordinator is still writing the file.
        using var events = new StreamReader(new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite));
        return events.ReadToEnd().Contains("\"outcome\":\"passed\"", StringComparison.Ordinal);
    }
}
