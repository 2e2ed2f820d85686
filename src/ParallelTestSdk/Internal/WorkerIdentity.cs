using System.Globalization;

namespace ParallelTestSdk.Internal;

/// <summary>What the worker variables say. Where none is set, this process is the whole run.</summary>
internal sealed class WorkerIdentity
{
    private static readonly Lazy<WorkerIdentity> OfProcess = new(() =>
        new WorkerIdentity(Environment.GetEnvironmentVariable, Path.GetTempPath())
    );

    private readonly Lazy<string> runFolder;

    public WorkerIdentity(Func<string, string?> variable, string temp)
    {
        Number = Positive("TEST_ENV_NUMBER");
        Count = Positive("PARALLEL_TEST_GROUPS");
        Attempt = Positive("PARALLEL_TEST_ATTEMPT");
        var (runId, shared) = (Text("PARALLEL_TEST_RUN_ID"), Text("PARALLEL_TEST_SHARED"));
        RunId = runId ?? Guid.NewGuid().ToString("N");
        runFolder = new Lazy<string>(() =>
            (shared, runId) switch
            {
                (not null, _) when Directory.Exists(shared) => Path.Combine(shared, "library"),
                (not null, _) => throw new DirectoryNotFoundException(
                    $"PARALLEL_TEST_SHARED names {shared}, which does not exist. Its run may have ended."
                ),
                (_, not null) => Folders.ForRun(temp, runId),
                _ => Folders.ForProcess(temp),
            }
        );

        string? Text(string name) => variable(name) is { } value && !string.IsNullOrWhiteSpace(value) ? value : null;

        int Positive(string name) =>
            Text(name) switch
            {
                null => 1,
                var text
                    when int.TryParse(text, NumberStyles.Integer, CultureInfo.InvariantCulture, out var number)
                        && number > 0 => number,
                var text => throw new InvalidOperationException(
                    $"{name} is '{text}'. It must be a whole number from 1, or empty."
                ),
            };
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

    private string Folder(string name) => Directory.CreateDirectory(Path.Combine(runFolder.Value, name)).FullName;
}
