using System.Text;

namespace ParallelTestSdk.Internal;

/// <summary>
/// A named action that runs once in a run. The first caller to get its lock writes a "started" file, runs the action
/// and stores the outcome. A later caller that finds that file but no outcome knows that the first one's process died.
/// </summary>
internal sealed class RunOnceAction(WorkerIdentity worker, string name, Deadline deadline)
{
    private const int MaxResultLength = 1_000_000;

    // The first line of a stored outcome. It holds a format version, because the projects of one solution may use
    // different versions of the package.
    private const string DoneHeader = "once 1 done\n";
    private const string FailedHeader = "once 1 failed\n";

    /// <summary>The base paths of the actions that the current code is running inside.</summary>
    private static readonly AsyncLocal<string[]?> EnclosingActions = new();

    /// <summary>The path of this action's files, without their extension.</summary>
    private readonly string basePath = Path.Combine(worker.OnceFolder, Folders.HashedFileName(Require.Name(name)));

    private string LockPath => basePath + ".lock";

    private string StartedPath => basePath + ".started";

    private string OutcomePath => basePath + ".outcome";

    private string WaitingFor => $"the run-once action '{name}', which is still running";

    public string Run(Func<string?> action)
    {
        using var heldLock = NeedsLock() ? LockFile.Take(LockPath, WaitingFor, deadline) : null;
        if (!TryStart())
        {
            return ReadOutcome();
        }

        var enclosing = EnclosingActions.Value;
        try
        {
            EnclosingActions.Value = [.. enclosing ?? [], basePath];
            StoreResult(action());
        }
        catch (Exception error)
        {
            throw StoreFailure(error);
        }
        finally
        {
            EnclosingActions.Value = enclosing;
        }

        return ReadOutcome();
    }

    public async Task<string> RunAsync(Func<Task<string>> action)
    {
        // No ConfigureAwait(false) here: the action must start in the caller's context, as it may need that thread.
        using var heldLock = NeedsLock() ? await LockFile.TakeAsync(LockPath, WaitingFor, deadline) : null;
        if (!TryStart())
        {
            return ReadOutcome();
        }

        try
        {
            // The caller of an async method does not see this change, so it need not be undone.
            EnclosingActions.Value = [.. EnclosingActions.Value ?? [], basePath];
            StoreResult(await action().ConfigureAwait(false));
        }
        catch (Exception error)
        {
            throw StoreFailure(error);
        }

        return ReadOutcome();
    }

    /// <summary>A stored outcome never changes, so it is read without the lock.</summary>
    /// <exception cref="InvalidOperationException">The caller is inside this action, which holds the lock.</exception>
    private bool NeedsLock()
    {
        if (File.Exists(OutcomePath))
        {
            return false;
        }

        if (EnclosingActions.Value?.Contains(basePath) == true)
        {
            throw new InvalidOperationException($"The run-once action '{name}' would wait for itself.");
        }

        return true;
    }

    /// <returns>True if this caller is to run the action, and false if an outcome is now stored.</returns>
    private bool TryStart()
    {
        if (File.Exists(OutcomePath))
        {
            return false;
        }

        if (File.Exists(StartedPath))
        {
            var startedIn = File.ReadAllText(StartedPath);
            var message = $"The run-once action '{name}' did not finish: its process, in {startedIn}, ended first.";
            StoreOutcome(FailedHeader + message);
            return false;
        }

        File.WriteAllText(StartedPath, $"worker {worker.Number}");
        return true;
    }

    private void StoreResult(string? result)
    {
        if (result?.Length > MaxResultLength)
        {
            throw new InvalidOperationException(
                $"The result has {result.Length} characters, and the limit is {MaxResultLength}. "
                    + "Write it to a file and return the path."
            );
        }

        StoreOutcome(DoneHeader + result);
    }

    /// <summary>Stores the whole error as text, stack trace included, for the other callers.</summary>
    /// <returns>The exception to throw at this caller.</returns>
    private RunOnceException StoreFailure(Exception error)
    {
        var prefix = $"The run-once action '{name}' failed in worker {worker.Number}: ";
        StoreOutcome(FailedHeader + prefix + error);
        return new RunOnceException(prefix + error.Message, error);
    }

    private void StoreOutcome(string outcome)
    {
        var temporaryPath = basePath + ".new";

        // Encoding.UTF8 replaces a lone surrogate, on which the default encoding throws.
        File.WriteAllBytes(temporaryPath, Encoding.UTF8.GetBytes(outcome));
        HeldFile.Retry(() => File.Move(temporaryPath, OutcomePath));
    }

    /// <returns>The action's result.</returns>
    /// <exception cref="RunOnceException">The action failed, or its outcome is in an unknown format.</exception>
    private string ReadOutcome()
    {
        var outcome = HeldFile.Retry(() => File.ReadAllText(OutcomePath));
        if (outcome.StartsWith(DoneHeader, StringComparison.Ordinal))
        {
            return outcome.Remove(0, DoneHeader.Length);
        }

        if (outcome.StartsWith(FailedHeader, StringComparison.Ordinal))
        {
            throw new RunOnceException(outcome.Remove(0, FailedHeader.Length));
        }

        throw new RunOnceException(
            $"The outcome of the run-once action '{name}' was stored by another version of ParallelTestSdk, "
                + $"in {OutcomePath}."
        );
    }
}
