-- Each line is one statement, then " --> " and its node type or raw verb. The test parses
-- every line alone, and every pair of lines with nothing but a line break between them.
SELECT TOP 10 p.objID, ra, dec, z, first FROM PhotoObj p WITH (NOLOCK) WHERE ra BETWEEN 185. AND 185.1 AND dec > .5 --> SelectStatement
SELECT TOP 0 * FROM a.b..c (NOLOCK) --> SelectStatement
SELECT colour = u - g, 'quoted' = 1, r 'mag', i AS [a]]b], t.* INTO mydb.x FROM t ORDER BY 1 DESC, 2 --> SelectStatement
SELECT 1 FROM t WHERE (flags & (0x10000000 + 0x8100000c00a4)) != 0 AND (flags & '262144') = 0 AND (a-b)/c > 4 --> SelectStatement
SELECT /* a /* nested */ comment */ n.distance FROM dbo.fGetNearbyObjEq(185, -0.5, 1) n JOIN Galaxy g ON g.objID = n.objID --> SelectStatement
SELECT x FROM a CROSS APPLY f(a.x, DEFAULT) AS b (x) OUTER APPLY (SELECT TOP (1) y FROM c ORDER BY y) d --> SelectStatement
SELECT 1 FROM a LEFT OUTER HASH JOIN b JOIN c ON b.i = c.i ON a.i = b.i, (d CROSS JOIN e) OPTION (MAXDOP 1) --> SelectStatement
SELECT DISTINCT COUNT(*), COUNT(DISTINCT a), STR(z, 6, 3) FROM t GROUP BY a WITH ROLLUP HAVING COUNT(*) > = 2 --> SelectStatement
SELECT a FROM t GROUP BY GROUPING SETS ((a, b), ()), ROLLUP((a, b), c) --> SelectStatement
SELECT SUM(a) OVER (PARTITION BY b ORDER BY c ROWS BETWEEN 1 PRECEDING AND CURRENT ROW) FROM t --> SelectStatement
SELECT LAG(a) IGNORE NULLS OVER w FROM t WINDOW w AS (ORDER BY a) --> SelectStatement
SELECT STRING_AGG(a, ',') WITHIN GROUP (ORDER BY a) FROM t FOR XML PATH(''), TYPE --> SelectStatement
SELECT CASE a WHEN 1 THEN 2 ELSE 3 END, IIF(a > 1, 1, 0), LEFT(s, 1), COALESCE(a, b), CURRENT_TIMESTAMP --> SelectStatement
SELECT CAST(a AS double precision), CONVERT(varchar(max), b, 121), TRY_CAST(c AS dec(5, 2)), $1.50, N'x' COLLATE Latin1_General_BIN --> SelectStatement
SELECT 1 WHERE a NOT IN (1, 2) AND b IN ((SELECT 1) UNION (SELECT 2)) AND ((SELECT 1) + 2) > ALL (SELECT 3) OR NOT EXISTS (SELECT 1) --> SelectStatement
SELECT 1 WHERE a NOT LIKE 'x!%' ESCAPE '!' AND b IS NOT NULL AND c IS NOT DISTINCT FROM d AND CONTAINS(e, 'x') --> SelectStatement
SELECT a FROM t UNION ALL SELECT b FROM u INTERSECT SELECT c FROM v ORDER BY 1 OFFSET 1 ROWS FETCH NEXT 2 ROWS ONLY --> SelectStatement
SELECT * FROM (VALUES (1, 2), (3, 4)) v (a, b), t TABLESAMPLE (10 PERCENT) REPEATABLE (1), @rows r --> SelectStatement
SELECT * FROM t PIVOT (SUM(a) FOR b IN ([1], [2])) p JOIN OPENJSON(@j) WITH (a int '$.a') j ON 1 = 1 --> SelectStatement
SELECT d AT TIME ZONE 'UTC', @x.value('.', 'int'), geography::Point(1, 2, 4326).Lat, NEXT VALUE FOR s FROM @x.nodes('/a') n (c) --> SelectStatement
SELECT TRIM('x' FROM a), PARSE(b AS date USING 'en-US'), JSON_OBJECT('a': f.g(1)), {fn NOW()}, {d '2020-01-01'} FROM t FOR SYSTEM_TIME ALL --> SelectStatement
SELECT @a = 1, @b += x FROM t --> SelectStatement
SELECT IDENTITY(int, 1, 1) AS r INTO #t FROM u --> SelectStatement
;WITH c (a) AS (SELECT 1), d AS (SELECT a FROM c) SELECT a FROM d --> SelectStatement
INSERT INTO t (a, b) OUTPUT inserted.a INTO @o (a) VALUES (1, DEFAULT), (2, 3) --> Insert
INSERT t WITH (TABLOCK) (SELECT 1) --> Insert
INSERT #t DEFAULT VALUES --> Insert
INSERT INTO @t EXEC p 1, @b = N'x' --> Insert
INSERT BULK #t ([a] int, [b] nvarchar(10) COLLATE Latin1_General_CI_AS) WITH (TABLOCK) --> InsertBulk
UPDATE TOP (5) g SET g.z = 1, @v = a = 2, b *= 2, c = DEFAULT FROM Galaxy g WHERE a = 1 --> Update
UPDATE t SET a.WRITE('x', 0, 1) --> UPDATE
UPDATE t SET a = 1 WHERE CURRENT OF c --> UPDATE
UPDATE STATISTICS t WITH FULLSCAN --> UPDATE STATISTICS
DELETE FROM g OUTPUT deleted.* FROM Galaxy g JOIN u ON u.a = g.a --> Delete
DELETE t --> Delete
MERGE t USING u ON t.a = u.a WHEN MATCHED THEN UPDATE SET b = 1 WHEN NOT MATCHED THEN INSERT (a) VALUES (u.a); --> MERGE
CREATE TABLE #t (a int IDENTITY(1, 1) PRIMARY KEY, b real NOT NULL DEFAULT -1, c AS a + 1, CHECK (b > 0),) ON [PRIMARY] --> CreateTable
CREATE TABLE t (a int REFERENCES u (a) ON DELETE SET NULL ON UPDATE CASCADE, CONSTRAINT k UNIQUE (a DESC)) --> CreateTable
CREATE UNIQUE CLUSTERED INDEX i ON t (a, b DESC) --> CreateIndex
CREATE INDEX i ON t (a) WHERE a > 0 WITH (ONLINE = ON) --> CREATE INDEX
CREATE SCHEMA s --> CreateSchema
CREATE TYPE list AS TABLE (a int) --> CREATE TYPE
CREATE SEQUENCE s AS int START WITH 1 INCREMENT BY 1 --> CREATE SEQUENCE
ALTER TABLE t ADD a int NULL, b float --> AlterTable
ALTER TABLE t ADD FOREIGN KEY (a) REFERENCES u ON DELETE CASCADE --> AlterTable
ALTER TABLE t DROP COLUMN a, b --> AlterTable
ALTER TABLE t DROP CONSTRAINT IF EXISTS k --> ALTER TABLE
ALTER TABLE t ALTER COLUMN a bigint NOT NULL --> ALTER TABLE
ALTER DATABASE d SET SINGLE_USER WITH ROLLBACK IMMEDIATE --> ALTER DATABASE
ALTER DATABASE d SET AUTO_CLOSE ON --> ALTER DATABASE
ALTER ROLE r DROP MEMBER u --> ALTER ROLE
DROP TABLE IF EXISTS #a, b.c --> Drop
DROP INDEX IF EXISTS i ON t --> DROP INDEX
TRUNCATE TABLE t --> Truncate
BULK INSERT t FROM 'f' WITH (FIRSTROW = 2) --> BULK INSERT
USE [db] --> Use
GRANT SELECT, INSERT, CREATE TABLE ON SCHEMA::s TO u WITH GRANT OPTION --> GRANT
REVOKE EXECUTE ON p FROM u --> REVOKE
DBCC CHECKIDENT ('t', RESEED, 0) WITH NO_INFOMSGS --> DBCC
DECLARE c CURSOR LOCAL FAST_FORWARD FOR SELECT a FROM t ORDER BY a FOR UPDATE OF a --> DECLARE CURSOR
OPEN c --> OPEN
FETCH NEXT FROM c INTO @a, @b --> FETCH
DEALLOCATE c --> DEALLOCATE
DECLARE @a int = 1, @b AS varchar(max), @c dbo.alias --> Declare
DECLARE @t TABLE (a int PRIMARY KEY) --> DeclareTable
SET @a |= 4 --> SetVariable
SET @x.modify('delete /a') --> SET
SET NOCOUNT, XACT_ABORT ON --> SetOption
SET LOCK_TIMEOUT -1 --> SetOption
SET LANGUAGE us_english --> SetOption
SET STATISTICS IO, TIME OFF --> SetOption
SET TRANSACTION ISOLATION LEVEL READ COMMITTED --> SetOption
SET IDENTITY_INSERT t ON --> SET IDENTITY_INSERT
BEGIN TRAN --> Transaction
SAVE TRANSACTION point --> Transaction
COMMIT --> Transaction
ROLLBACK TRAN @name --> Transaction
EXEC @status = db..p -1, word, @b = @c OUTPUT, @d = DEFAULT WITH RECOMPILE --> Exec
EXEC ..sp_tablecollations_100 N'.[t]' --> Exec
SELECT .f(€1.5) FROM ..t --> SelectStatement
CREATE TABLE t (a int, timestamp NOT NULL) --> CreateTable
EXECUTE p --> Exec
EXEC ('SELECT ' + @a) --> ExecString
EXEC ('SELECT ?', 1) AT linked --> EXEC
EXEC p WITH RESULT SETS ((a int)) --> EXEC
EXECUTE AS USER = 'u' --> EXECUTE AS
IF @a = 1 PRINT 'a'; ELSE IF EXISTS (SELECT 1) BEGIN PRINT 'b' RETURN END ELSE GOTO done --> If
WHILE (@a < 10) BEGIN IF @a = 1 BREAK ELSE CONTINUE END --> While
BEGIN TRY THROW 50000, 'x', 1 END TRY BEGIN CATCH THROW END CATCH --> TryCatch
RAISERROR ('%d', 16, -1, @a) WITH NOWAIT, SETERROR --> RaisError
WAITFOR DELAY '00:00:01' --> WaitFor
done: --> Label
RETURN --> Return
