namespace ParallelTestSdk.Internal;

/// <summary>
/// One named action of a run. Whoever gets its lock first leaves a mark, runs it and stores the outcome.
/// A later holder who finds the mark but no outcome knows that the process died.
/// </summary>
internal sealed class Once(WorkerIdentity worker, string name, Deadline deadline)
{
    public const int LongestResult = 1_000_000;

    // The outcome's first line. Projects of one solution may have different versions of the package.
    private const string Done = "once 1 done\n";
    private const string Failed = "once 1 failed\n";

    private static readonly AsyncLocal<string[]?> Running = new();

    private readonly string stem = Path.Combine(worker.OnceFolder, Folders.FileName(Require.Name(name)));

    private string Mark => stem + ".started";

    private string Outcome => stem + ".outcome";

    private string Awaited => $"the run-once action '{name}', which is still running";

    public string Run(Func<string?> action)
    {
        using var held = IsSettled() ? null : LockFile.Take(stem + ".lock", Awaited, deadline);
        if (!TryStart())
        {
            return Read();
        }

        var outer = Running.Value;
        try
        {
            Running.Value = [.. outer ?? [], stem];
            Succeed(action());
        }
        catch (Exception error)
        {
            throw Fail(error);
        }
        finally
        {
            Running.Value = outer;
        }

        return Read();
    }

    // The action starts in the caller's context, since it may need its thread.
    public async Task<string> RunAsync(Func<Task<string>> action)
    {
        using var held = IsSettled() ? null : await LockFile.TakeAsync(stem + ".lock", Awaited, deadline);
        if (!TryStart())
        {
            return Read();
        }

        try
        {
            Running.Value = [.. Running.Value ?? [], stem];
            Succeed(await action().ConfigureAwait(false));
        }
        catch (Exception error)
        {
            throw Fail(error);
        }

        return Read();
    }

    private bool IsSettled()
    {
        var settled = File.Exists(Outcome);
        return !settled && Running.Value?.Contains(stem) == true
            ? throw new InvalidOperationException($"The run-once action '{name}' would wait for itself.")
            : settled;
    }

    private bool TryStart()
    {
        if (File.Exists(Outcome))
        {
            return false;
        }

        if (File.Exists(Mark))
        {
            Store(
                $"{Failed}The run-once action '{name}' did not finish: its process, in {File.ReadAllText(Mark)}, ended first."
            );
            return false;
        }

        File.WriteAllText(Mark, $"worker {worker.Number}");
        return true;
    }

    private void Succeed(string? result) =>
        Store(
            result?.Length > LongestResult
                ? throw new InvalidOperationException(
                    $"The result has {result.Length} characters, and the limit is {LongestResult}. Write it to a file and return the path."
                )
                : Done + result
        );

    private RunOnceException Fail(Exception error)
    {
        var failed = $"The run-once action '{name}' failed in worker {worker.Number}: ";
        Store(Failed + failed + error);
        return new RunOnceException(failed + error.Message, error);
    }

    // Encoding.UTF8 replaces a lone surrogate, on which the default encoding throws.
    private void Store(string outcome)
    {
        File.WriteAllBytes(stem + ".new", System.Text.Encoding.UTF8.GetBytes(outcome));
        HeldFile.Retry(() => File.Move(stem + ".new", Outcome));
    }

    private string Read() =>
        HeldFile.Retry(() => File.ReadAllText(Outcome)) switch
        {
            var text when text.StartsWith(Done, StringComparison.Ordinal) => text.Remove(0, Done.Length),
            var text when text.StartsWith(Failed, StringComparison.Ordinal) => throw new RunOnceException(
                text.Remove(0, Failed.Length)
            ),
            _ => throw new RunOnceException(
                $"The outcome of the run-once action '{name}' was stored by another version of ParallelTestSdk, in {Outcome}."
            ),
        };
}
