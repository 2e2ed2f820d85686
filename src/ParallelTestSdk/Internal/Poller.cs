using System.Diagnostics.CodeAnalysis;

namespace ParallelTestSdk.Internal;

/// <summary>Carries out one wait of <see cref="TestWait"/>: repeats a check until it passes or time is up.</summary>
internal sealed class Poller(Deadline deadline)
{
    private const string AsyncAlternative = "TestWait.UntilAsync";

    /// <summary>The last attempt starts at the deadline, and would otherwise have no time to finish.</summary>
    private static readonly TimeSpan MinAttemptTime = TimeSpan.FromSeconds(1);

    /// <summary>Test frameworks throw these to end a test early, so they do not count as a failed attempt.</summary>
    private static readonly string[] TestEndingExceptions =
    [
        "NUnit.Framework.IgnoreException",
        "NUnit.Framework.InconclusiveException",
        "NUnit.Framework.SuccessException",
        "Xunit.SkipException",
        "Xunit.Sdk.SkipException",
        "Microsoft.VisualStudio.TestTools.UnitTesting.AssertInconclusiveException",
    ];

    private readonly NUnitMembers[] nunitCopies = NUnitMembers.OfLoadedCopies();
    private int attempts;
    private string? lastFailure;
    private Exception? lastError;

    public void Until(Action assertion) => Until(AsCheck(assertion));

    [return: NotNull]
    public T Until<T>(Func<T> check)
    {
        RequireNonAwaitableResult(check, typeof(T));
        while (true)
        {
            var (passed, value) = Attempt(check);
            if (passed)
            {
                return value!;
            }

            ThrowIfTimedOut();
            deadline.Pause();
        }
    }

    public Task UntilAsync(Action assertion) => UntilAsync(AsCheck(assertion));

    public Task<T> UntilAsync<T>(Func<T?> check)
    {
        RequireNonAwaitableResult(check, typeof(T));
        return PollAsync(() => Task.FromResult<T?>(check()));
    }

    public Task UntilAsync(Func<Task> assertion)
    {
        Require.NotNull(assertion, nameof(assertion));
        return PollAsync(async () =>
        {
            await assertion().ConfigureAwait(false);
            return true;
        });
    }

    public Task<T> UntilAsync<T>(Func<Task<T?>> check)
    {
        RequireNonAwaitableResult(check, typeof(T));
        return PollAsync(check);
    }

    // No ConfigureAwait(false) here: each attempt must start in the caller's context, as it may need that thread.
    private async Task<T> PollAsync<T>(Func<Task<T?>> check)
    {
        while (true)
        {
            var attempt = AttemptAsync(check);
            var hasEnded = await deadline.WaitForAsync(attempt, MinAttemptTime);
            if (!hasEnded)
            {
                throw TimeoutError(remark: " The last attempt was still running.");
            }

            var (passed, value) = await attempt;
            if (passed)
            {
                return value!;
            }

            ThrowIfTimedOut();
            await deadline.PauseAsync();
        }
    }

    private (bool Passed, T? Value) Attempt<T>(Func<T> check)
    {
        var nunitAttempts = BeginAttempt();
        try
        {
            var value = check();
            return (Evaluate(value, nunitAttempts), value);
        }
        catch (Exception error) when (IsFailedAttempt(error))
        {
            RememberError(error);
            return (Passed: false, Value: default);
        }
        finally
        {
            EndAttempt(nunitAttempts);
        }
    }

    private async Task<(bool Passed, T? Value)> AttemptAsync<T>(Func<Task<T?>> check)
    {
        var nunitAttempts = BeginAttempt();
        try
        {
            var value = await check();
            return (Evaluate(value, nunitAttempts), value);
        }
        catch (Exception error) when (IsFailedAttempt(error))
        {
            RememberError(error);
            return (Passed: false, Value: default);
        }
        finally
        {
            EndAttempt(nunitAttempts);
        }
    }

    private NUnitAttempt[] BeginAttempt()
    {
        deadline.Cancellation.ThrowIfCancellationRequested();
        attempts++;
        return Array.ConvertAll(nunitCopies, nunit => new NUnitAttempt(nunit));
    }

    private static void EndAttempt(NUnitAttempt[] nunitAttempts)
    {
        foreach (var nunitAttempt in nunitAttempts)
        {
            nunitAttempt.Dispose();
        }
    }

    /// <summary>Judges an attempt that threw nothing, and remembers its failure or keeps its warnings.</summary>
    /// <returns>Whether it passed.</returns>
    private bool Evaluate<T>(T value, NUnitAttempt[] nunitAttempts)
    {
        if (FindFailure(value, nunitAttempts) is { } failure)
        {
            lastFailure = failure;
            lastError = null;
            return false;
        }

        foreach (var nunitAttempt in nunitAttempts)
        {
            nunitAttempt.KeepWarnings();
        }

        return true;
    }

    private static string? FindFailure<T>(T value, NUnitAttempt[] nunitAttempts)
    {
        foreach (var nunitAttempt in nunitAttempts)
        {
            if (nunitAttempt.RecordedFailure is { } failure)
            {
                return failure;
            }
        }

        return value switch
        {
            null => "The check gave null.",
            false => "The check gave false.",
            _ => null,
        };
    }

    private bool IsFailedAttempt(Exception error)
    {
        var waitWasCancelled = error is OperationCanceledException && deadline.Cancellation.IsCancellationRequested;
        return !waitWasCancelled && !TestEndingExceptions.Contains(error.GetType().FullName);
    }

    private void RememberError(Exception error)
    {
        lastFailure = $"{error.GetType().Name}: {error.Message}";
        lastError = error;
    }

    private void ThrowIfTimedOut()
    {
        if (deadline.HasPassed)
        {
            throw TimeoutError(remark: "");
        }
    }

    private TimeoutException TimeoutError(string remark)
    {
        var noun = attempts == 1 ? "attempt" : "attempts";
        var message = $"Gave up after {attempts} {noun} in {deadline.ElapsedText}.{remark}";
        if (lastFailure is not null)
        {
            message += $" The last failure:{Environment.NewLine}{lastFailure}";
        }

        return new TimeoutException(message, lastError);
    }

    private static Func<bool> AsCheck(Action assertion)
    {
        Require.Synchronous(assertion, nameof(assertion), AsyncAlternative);
        return () =>
        {
            assertion();
            return true;
        };
    }

    // A task, a ValueTask or an awaitable assertion is neither false nor null, so the check would pass at once.
    private static void RequireNonAwaitableResult(Delegate check, Type resultType)
    {
        Require.NotNull(check, nameof(check));
        if (resultType.GetMethods().Any(method => method.Name == nameof(Task.GetAwaiter)))
        {
            throw Require.NotAwaitedError(nameof(check), AsyncAlternative);
        }
    }
}
