using ParallelTestSdk.Core.Dispatch;
using ParallelTestSdk.Core.Files;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Timing;

namespace ParallelTestSdk.Core.SavedRuns;

/// <summary>Saves a run while it goes, and reads it back for the reports that need all of it.</summary>
internal sealed class Recording
{
    private readonly List<FileStream> files = [];
    private readonly Task<RunWriter> writer;
    private SavedRun? run;

    /// <param name="resultsFolder">Where to leave a copy, with the output of every test; or null.</param>
    public Recording(RunConfig config, RunIdentity identity, RunFolder folder, string? resultsFolder)
    {
        // Discovery need not wait for this, and a file that cannot be made fails at the first event, as a report should.
        writer = Task.Run(() =>
        {
            files.Add(CreateLast(config, folder));
            files.AddRange(resultsFolder is null ? [] : [RunFiles.Create(RunFiles.InResults(resultsFolder, identity))]);
            var log = new Lazy<RuntimeLog>(() => RuntimeLog.Read(config.RuntimeLogPath));
            return new RunWriter(files, identity, TimeProvider.System)
            {
                KeepsAllOutput = resultsFolder is not null,
                Logged = name => log.Value.Find(identity.Assembly, name),
            };
        });
    }

    /// <summary>Ask once the last event is in.</summary>
    public SavedRun Run => run ??= RunReader.Read(Rewind(), files[0].Name);

    public void On(RunEvent happened) => writer.GetAwaiter().GetResult().On(happened);

    public void CopyTo(string path) => TextFile.Write(path, Rewind().CopyTo);

    private static FileStream CreateLast(RunConfig config, RunFolder folder)
    {
        try
        {
            return RunFiles.Create(config.LastRunPath);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // A read-only obj must not cost the reports that were asked for.
            return RunFiles.Create(Path.Combine(folder.Root, "events"));
        }
    }

    /// <summary>Only the open file is sure to be this run's: another run of the same project may have taken its name by now.</summary>
    private FileStream Rewind()
    {
        writer.GetAwaiter().GetResult();
        files[0].Position = 0;
        return files[0];
    }
}
