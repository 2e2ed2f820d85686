using System.Globalization;

namespace ParallelTestSdk.Internal;

/// <summary>What the worker variables say. Where none is set, this process is the whole run.</summary>
internal sealed class WorkerIdentity
{
    private static readonly Lazy<WorkerIdentity> OfProcess = new(() =>
        new WorkerIdentity(Environment.GetEnvironmentVariable, Path.GetTempPath())
    );

    private readonly Func<string, string?> variable;
    private readonly Lazy<string> runFolder;

    public WorkerIdentity(Func<string, string?> variable, string temp)
    {
        this.variable = variable;
        Number = ReadNumber(WorkerVariableNames.Number);
        Count = ReadNumber(WorkerVariableNames.Count);
        Attempt = ReadNumber(WorkerVariableNames.Attempt);

        var runId = ReadText(WorkerVariableNames.RunId);
        var shared = ReadText(WorkerVariableNames.SharedFolder);
        RunId = runId ?? Guid.NewGuid().ToString("N");
        runFolder = new Lazy<string>(() => FindRunFolder(shared, runId, temp));
    }

    public static WorkerIdentity Current => OfProcess.Value;

    public int Number { get; }

    public int Count { get; }

    public int Attempt { get; }

    public string RunId { get; }

    public string TempFolder => Folder(Name("worker"));

    public string OnceFolder => Folder("once");

    public string LockFolder => Folder("locks");

    public string Name(string name) => $"{Require.Name(name)}_{Number.ToString(CultureInfo.InvariantCulture)}";

    private static string FindRunFolder(string? shared, string? runId, string temp)
    {
        if (shared is null)
        {
            return runId is null ? Folders.CreateForProcess(temp) : Folders.CreateForRun(temp, runId);
        }

        if (!Directory.Exists(shared))
        {
            throw new DirectoryNotFoundException(
                $"{WorkerVariableNames.SharedFolder} names {shared}, which does not exist. Its run may have ended."
            );
        }

        return Path.Combine(shared, "library");
    }

    private string? ReadText(string name)
    {
        var value = variable(name);
        return string.IsNullOrWhiteSpace(value) ? null : value;
    }

    private int ReadNumber(string name)
    {
        if (ReadText(name) is not { } text)
        {
            return 1;
        }

        if (!int.TryParse(text, NumberStyles.Integer, CultureInfo.InvariantCulture, out var number) || number < 1)
        {
            throw new InvalidOperationException($"{name} is '{text}'. It must be a whole number from 1, or empty.");
        }

        return number;
    }

    private string Folder(string name) => Directory.CreateDirectory(Path.Combine(runFolder.Value, name)).FullName;
}
