using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Dispatch;
using ParallelTestSdk.Core.Metadata;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Planning;
using ParallelTestSdk.Core.Text;
using ParallelTestSdk.Extensibility;
using ParallelTestSdk.Runner.Extensions;
using ParallelTestSdk.Runner.Quarantine;

namespace ParallelTestSdk.Runner.Running;

/// <summary>A run's chain of handlers: the user's own, then the rules and ParallelRetries, then quarantine.</summary>
internal sealed class RetryHandlers
{
    private static readonly TimeSpan HandlerTimeout = TimeSpan.FromSeconds(10);

    private readonly QuarantineRun? quarantine;
    private readonly Action<RunEvent> emit;

    public RetryHandlers(
        RunConfig config,
        FaultOptions options,
        Discovery discovery,
        bool filtered,
        SuiteFacts facts,
        Action<RunEvent> emit
    )
    {
        this.emit = emit;
        var handlers = new List<IRetryHandler>();
        foreach (var typeName in options.Handlers)
        {
            var handler = UserTypes.Create<IRetryHandler>(typeName, config.TargetPath);
            handlers.Add(new BoundedHandler(handler, HandlerTimeout));
        }

        var dependentClasses = options.MayRetry ? Ties.WithDependencies(discovery.Inventory, facts) : null;
        handlers.Add(new RetryPolicy(options.Rules, options.Retries, dependentClasses));
        if (options.Quarantine is not null)
        {
            quarantine = QuarantineRun.Open(
                options.Quarantine,
                config.TargetPath,
                warn: text => emit(new Warned(WarningCode.Quarantine, text)),
                scope: QuarantineScopes.Of(config, options.Quarantine, discovery.Inventory, filtered)
            );
            Warn(WarningCode.AmbiguousName, quarantine.RefusedNames());
        }

        Chain = new HandlerChain(handlers, quarantine?.Handler);
    }

    public HandlerChain Chain { get; }

    /// <summary>Tells the quarantine list each test's outcome as the host reported it.</summary>
    public void On(RunEvent happened)
    {
        if (quarantine is null || happened is not TestFinished test)
        {
            return;
        }

        // A result that no host gave says nothing about its test.
        if (test is { Worker: 0, Result.Payload.IsEmpty: true })
        {
            return;
        }

        quarantine.NoteReported(test.Result.Test);
        var outcome = test.ChangedFrom ?? test.Result.Outcome;
        if (outcome != Outcome.Skipped)
        {
            quarantine.Observe(test.Result.Test.FullName, outcome == Outcome.Passed, LastFailureOf(test, outcome));
        }
    }

    /// <returns>The lines to print about the quarantine list.</returns>
    public IReadOnlyList<string> Close()
    {
        Warn(WarningCode.MatchesNoTest, quarantine?.UnmatchedNames() ?? []);
        return quarantine?.Close() ?? [];
    }

    /// <returns>The message of the last attempt that failed, or null if none did.</returns>
    private static string? LastFailureOf(TestFinished test, Outcome outcome)
    {
        if (outcome == Outcome.Failed)
        {
            return test.Result.Message ?? "";
        }

        if (test.Earlier.Count > 0)
        {
            return test.Earlier[^1].Result.Message ?? "";
        }

        return null;
    }

    private void Warn(string code, List<string> warnings) => warnings.ForEach(text => emit(new Warned(code, text)));
}
