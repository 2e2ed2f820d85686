public class Workers
{
    [Xunit.Fact]
    public void Count_from_one() => Xunit.Assert.True(ParallelTestSdk.ParallelWorker.Number >= 1);
}
