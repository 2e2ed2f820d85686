namespace ParallelTestSdk.Internal;

/// <summary>One wait: tries a check until it holds or the deadline has passed.</summary>
internal sealed class Polling(Deadline deadline)
{
    private const string Alternative = "TestWait.UntilAsync";

    /// <summary>The last attempt starts at the deadline, and would otherwise have no time.</summary>
    private static readonly TimeSpan LeastForAnAttempt = TimeSpan.FromSeconds(1);

    /// <summary>Frameworks end a test early with these, so they are no failure to try again.</summary>
    private static readonly string[] Verdicts =
    [
        "NUnit.Framework.IgnoreException",
        "NUnit.Framework.InconclusiveException",
        "NUnit.Framework.SuccessException",
        "Xunit.SkipException",
        "Xunit.Sdk.SkipException",
        "Microsoft.VisualStudio.TestTools.UnitTesting.AssertInconclusiveException",
    ];

    private readonly Type[] nunit = NUnitAttempt.FindContexts();
    private int attempts;
    private string? lastFailure;
    private Exception? lastError;

    public void Until(Action assertion) => Until(AsCheck(assertion));

    public T Until<T>(Func<T> check)
    {
        RefuseAwaitable(check, typeof(T));
        for (; ; deadline.Pause())
        {
            var isolated = Begin();
            try
            {
                var value = check();
                if (Holds(value, isolated))
                {
                    return value;
                }
            }
            catch (Exception error) when (IsFailure(error))
            {
                Note(error);
            }
            finally
            {
                End(isolated);
            }

            ThrowIfLate();
        }
    }

    public Task UntilAsync(Action assertion) => UntilAsync(AsCheck(assertion));

    public Task<T> UntilAsync<T>(Func<T> check)
    {
        RefuseAwaitable(check, typeof(T));
        return Poll(() => Task.FromResult(check()));
    }

    public Task UntilAsync(Func<Task> assertion)
    {
        Require.NotNull(assertion, nameof(assertion));
        return Poll(async () =>
        {
            await assertion().ConfigureAwait(false);
            return true;
        });
    }

    public Task<T> UntilAsync<T>(Func<Task<T>> check)
    {
        RefuseAwaitable(check, typeof(T));
        return Poll(check);
    }

    // These awaits come back to the caller's context, since the check may need its thread.
    private async Task<T> Poll<T>(Func<Task<T>> check)
    {
        for (; ; await deadline.PauseAsync())
        {
            var attempt = Attempt(check);
            if (!await deadline.EndsInTime(attempt, LeastForAnAttempt))
            {
                throw TimedOut(" The last attempt was still running.");
            }

            if (await attempt is (true, var value))
            {
                return value!;
            }

            ThrowIfLate();
        }
    }

    private async Task<(bool Held, T? Value)> Attempt<T>(Func<Task<T>> check)
    {
        var isolated = Begin();
        try
        {
            var value = await check();
            return (Holds(value, isolated), value);
        }
        catch (Exception error) when (IsFailure(error))
        {
            Note(error);
            return default;
        }
        finally
        {
            End(isolated);
        }
    }

    private NUnitAttempt[] Begin()
    {
        deadline.Cancellation.ThrowIfCancellationRequested();
        attempts++;
        return Array.ConvertAll(nunit, context => new NUnitAttempt(context));
    }

    private static void End(NUnitAttempt[] isolated) => Array.ForEach(isolated, attempt => attempt.Dispose());

    private bool Holds<T>(T value, NUnitAttempt[] isolated)
    {
        var failure = isolated.Select(attempt => attempt.RecordedFailure).FirstOrDefault(message => message is not null)
            ?? value switch
            {
                null => "The check gave null.",
                false => "The check gave false.",
                _ => null,
            };
        if (failure is not null)
        {
            (lastFailure, lastError) = (failure, null);
            return false;
        }

        Array.ForEach(isolated, attempt => attempt.KeepWarnings());
        return true;
    }

    private bool IsFailure(Exception error) =>
        !(error is OperationCanceledException && deadline.Cancellation.IsCancellationRequested)
        && !Verdicts.Contains(error.GetType().FullName);

    private void Note(Exception error) =>
        (lastFailure, lastError) = ($"{error.GetType().Name}: {error.Message}", error);

    private void ThrowIfLate()
    {
        if (deadline.HasPassed)
        {
            throw TimedOut("");
        }
    }

    private TimeoutException TimedOut(string remark) =>
        new(
            $"Gave up after {attempts} {(attempts == 1 ? "attempt" : "attempts")} in {deadline.Elapsed}.{remark}"
                + (lastFailure is null ? "" : $" The last failure:{Environment.NewLine}{lastFailure}"),
            lastError
        );

    private static Func<bool> AsCheck(Action assertion)
    {
        Require.Synchronous(assertion, nameof(assertion), Alternative);
        return () =>
        {
            assertion();
            return true;
        };
    }

    // A task, a ValueTask or an awaitable assertion is neither false nor null, so it would hold at once.
    private static void RefuseAwaitable(Delegate check, Type result)
    {
        Require.NotNull(check, nameof(check));
        if (result.GetMethods().Any(method => method.Name == nameof(Task.GetAwaiter)))
        {
            throw Require.NotAwaited(nameof(check), Alternative);
        }
    }
}
