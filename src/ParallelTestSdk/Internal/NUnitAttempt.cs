using System.Collections;
using System.Reflection;

namespace ParallelTestSdk.Internal;

/// <summary>
/// NUnit writes a failed assertion into the test's result before it throws, so catching it is not enough.
/// This gives one attempt a result of its own, as <c>Assert.Throws</c> does. It also lifts an enclosing
/// <c>Assert.Multiple</c>, under which a failure would not throw at all.
/// </summary>
internal sealed class NUnitAttempt : IDisposable
{
    private readonly object testResult;
    private readonly IDisposable isolation;
    private readonly object attemptResult;

    public NUnitAttempt(Type context)
    {
        testResult = CurrentResult(context);
        isolation = (IDisposable)Activator.CreateInstance(context.GetNestedType("IsolatedContext")!)!;
        attemptResult = CurrentResult(context);
    }

    /// <summary>NUnit's context type: none under other frameworks, and one for each load context that has NUnit.</summary>
    public static Type[] FindContexts() =>
        [
            .. AppDomain
                .CurrentDomain.GetAssemblies()
                .Where(assembly =>
                    assembly.FullName?.StartsWith("nunit.framework,", StringComparison.OrdinalIgnoreCase) == true
                )
                .Select(assembly => assembly.GetType("NUnit.Framework.Internal.TestExecutionContext"))
                .OfType<Type>()
                .Where(context => context.GetNestedType("IsolatedContext") is not null),
        ];

    /// <summary>A failure that NUnit recorded though no exception came out, which would have failed the test.</summary>
    public string? RecordedFailure =>
        Assertions("Failed", "Error").Select(failure => Get(failure, "Message") as string ?? "").FirstOrDefault();

    /// <summary>Passes the warnings of an attempt that held on to the test.</summary>
    public void KeepWarnings()
    {
        foreach (var warning in Assertions("Warning"))
        {
            testResult.GetType().GetMethod("RecordAssertion", [warning.GetType()])!.Invoke(testResult, [warning]);
        }
    }

    public void Dispose() => isolation.Dispose();

    private IEnumerable<object> Assertions(params string[] statuses) =>
        (Get(attemptResult, "AssertionResults") as IEnumerable ?? Array.Empty<object>())
            .Cast<object>()
            .Where(assertion => statuses.Contains(Get(assertion, "Status")?.ToString()));

    private static object CurrentResult(Type context) =>
        Get(
            context.GetProperty("CurrentContext", BindingFlags.Public | BindingFlags.Static)!.GetValue(null)!,
            "CurrentResult"
        )!;

    private static object? Get(object target, string property) =>
        target.GetType().GetProperty(property)?.GetValue(target);
}
