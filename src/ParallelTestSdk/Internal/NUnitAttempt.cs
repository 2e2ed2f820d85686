using System.Collections;
using System.Reflection;

namespace ParallelTestSdk.Internal;

/// <summary>
/// Gives one attempt of a wait an NUnit result of its own, as <c>Assert.Throws</c> does. NUnit writes a failed
/// assertion into the test's result before it throws, so catching the exception is not enough. This also suspends an
/// enclosing <c>Assert.Multiple</c>, under which a failure would not throw at all.
/// </summary>
internal sealed class NUnitAttempt : IDisposable
{
    private const string IsolatedContextName = "IsolatedContext";

    private readonly object testResult;
    private readonly IDisposable isolation;
    private readonly object attemptResult;

    /// <param name="contextType">One of the types from <see cref="FindContextTypes"/>.</param>
    public NUnitAttempt(Type contextType)
    {
        testResult = CurrentResult(contextType);

        // Creating the isolated context replaces the current result, until it is disposed.
        isolation = (IDisposable)Activator.CreateInstance(contextType.GetNestedType(IsolatedContextName)!)!;
        attemptResult = CurrentResult(contextType);
    }

    /// <summary>
    /// Finds NUnit's <c>TestExecutionContext</c> type. There is one for each load context that has loaded NUnit, and
    /// none under other frameworks.
    /// </summary>
    public static Type[] FindContextTypes() =>
        [
            .. AppDomain
                .CurrentDomain.GetAssemblies()
                .Where(IsNUnit)
                .Select(assembly => assembly.GetType("NUnit.Framework.Internal.TestExecutionContext"))
                .OfType<Type>()
                .Where(contextType => contextType.GetNestedType(IsolatedContextName) is not null),
        ];

    /// <summary>
    /// The message of the first failure that NUnit recorded, or null. Such a failure would have failed the test even if
    /// no exception came out of the attempt.
    /// </summary>
    public string? RecordedFailure =>
        AssertionsWithStatus("Failed", "Error")
            .Select(failure => GetProperty(failure, "Message") as string ?? "")
            .FirstOrDefault();

    /// <summary>Copies the warnings of a successful attempt to the test's own result.</summary>
    public void KeepWarnings()
    {
        foreach (var warning in AssertionsWithStatus("Warning"))
        {
            var recordAssertion = testResult.GetType().GetMethod("RecordAssertion", [warning.GetType()])!;
            recordAssertion.Invoke(testResult, [warning]);
        }
    }

    public void Dispose() => isolation.Dispose();

    private IEnumerable<object> AssertionsWithStatus(params string[] statuses)
    {
        if (GetProperty(attemptResult, "AssertionResults") is not IEnumerable assertions)
        {
            return [];
        }

        return assertions
            .Cast<object>()
            .Where(assertion => statuses.Contains(GetProperty(assertion, "Status")?.ToString()));
    }

    private static bool IsNUnit(Assembly assembly) =>
        assembly.FullName?.StartsWith("nunit.framework,", StringComparison.OrdinalIgnoreCase) == true;

    private static object CurrentResult(Type contextType)
    {
        var currentContext = contextType.GetProperty("CurrentContext", BindingFlags.Public | BindingFlags.Static)!;
        return GetProperty(currentContext.GetValue(obj: null)!, "CurrentResult")!;
    }

    private static object? GetProperty(object target, string name) =>
        target.GetType().GetProperty(name)?.GetValue(target);
}
