-- The system views and procedures that drivers and catalogue browsers read. They are defined on
-- the base tables of system.go, and translated like any other query. The first semicolon ends a
-- definition, and a parameter that is given no argument is NULL.

CREATE VIEW sys.databases AS
SELECT DB_NAME() AS name, DB_ID() AS database_id, CAST(130 AS tinyint) AS compatibility_level,
       SERVERPROPERTY('Collation') AS collation_name, CAST(0 AS tinyint) AS state, N'ONLINE' AS state_desc,
       CAST(IIF(DATABASEPROPERTYEX(DB_NAME(), 'Updateability') = 'READ_ONLY', 1, 0) AS bit) AS is_read_only,
       CAST(0 AS bit) AS is_distributor, CAST(0 AS bit) AS is_in_standby, CAST(0 AS bit) AS is_cleanly_shutdown,
       CAST(0 AS bit) AS is_fulltext_enabled, CAST(NULL AS int) AS source_database_id, CAST(0 AS tinyint) AS user_access,
       N'MULTI_USER' AS user_access_desc, CAST(3 AS tinyint) AS recovery_model, N'SIMPLE' AS recovery_model_desc,
       CAST(0 AS tinyint) AS containment, CAST(NULL AS varbinary(85)) AS owner_sid, CAST(NULL AS datetime) AS create_date;

CREATE VIEW sys.database_mirroring AS
SELECT DB_ID() AS database_id, CAST(NULL AS uniqueidentifier) AS mirroring_guid, CAST(NULL AS tinyint) AS mirroring_state,
       CAST(NULL AS tinyint) AS mirroring_role;

CREATE VIEW sys.configurations AS
SELECT TOP 0 0 AS configuration_id, DB_NAME() AS name, 0 AS value, 0 AS value_in_use;

-- Tools know two platforms, and look for a registry and services on the other.
CREATE VIEW sys.dm_os_host_info AS
SELECT N'Linux' AS host_platform, N'photozsql' AS host_distribution, N'' AS host_release, N'' AS host_service_pack_level,
       CAST(NULL AS int) AS host_sku, 0 AS os_language_version, N'' AS host_architecture;

CREATE VIEW sys.types AS
SELECT name, CAST(type_id AS tinyint) AS system_type_id, type_id AS user_type_id, 4 AS schema_id, bytes AS max_length,
       digits AS [precision], scale, IIF(family IN ('text', 'unicode'), SERVERPROPERTY('Collation'), NULL) AS collation_name,
       CAST(1 AS bit) AS is_nullable, CAST(0 AS bit) AS is_user_defined, CAST(0 AS bit) AS is_assembly_type,
       CAST(0 AS bit) AS is_table_type
FROM sys.base_types;

CREATE VIEW sys.objects AS
SELECT name, object_id, schema_id, 0 AS parent_object_id, type, IIF(type = 'V', N'VIEW', N'USER_TABLE') AS type_desc,
       CAST(0 AS bit) AS is_ms_shipped
FROM sys.base_objects;

CREATE VIEW sys.all_objects AS
SELECT * FROM sys.objects;

CREATE VIEW sys.tables AS
SELECT * FROM sys.objects WHERE type = 'U';

CREATE VIEW sys.views AS
SELECT * FROM sys.objects WHERE type = 'V';

CREATE VIEW sys.sysobjects AS
SELECT name, object_id AS id, type AS xtype, type, schema_id AS uid FROM sys.base_objects;

CREATE VIEW sys.columns AS
SELECT object_id, c.name, column_id, CAST(c.type_id AS tinyint) AS system_type_id, c.type_id AS user_type_id,
       c.bytes AS max_length, c.digits AS [precision], c.scale,
       IIF(family IN ('text', 'unicode'), collation, NULL) AS collation_name, is_nullable,
       CAST(IIF(seed IS NULL, 0, 1) AS bit) AS is_identity, CAST(0 AS bit) AS is_computed, CAST(0 AS bit) AS is_sparse,
       CAST(0 AS bit) AS is_column_set, CAST(0 AS bit) AS is_hidden, 0 AS default_object_id, CAST(NULL AS int) AS graph_type
FROM sys.base_columns c JOIN sys.base_types t ON t.type_id = c.type_id;

CREATE VIEW sys.all_columns AS
SELECT * FROM sys.columns;

CREATE VIEW sys.identity_columns AS
SELECT object_id, name, column_id, CAST(1 AS bit) AS is_identity, seed AS seed_value, increment AS increment_value
FROM sys.base_columns WHERE seed IS NOT NULL;

CREATE VIEW sys.computed_columns AS
SELECT TOP 0 0 AS object_id, DB_NAME() AS name, 0 AS column_id, CAST(NULL AS nvarchar(max)) AS definition,
       CAST(0 AS bit) AS is_computed, CAST(0 AS bit) AS is_persisted;

CREATE VIEW sys.default_constraints AS
SELECT TOP 0 0 AS object_id, DB_NAME() AS name, 0 AS parent_object_id, 0 AS parent_column_id, CAST(NULL AS nvarchar(max)) AS definition;

CREATE VIEW sys.extended_properties AS
SELECT TOP 0 CAST(1 AS tinyint) AS class, 0 AS major_id, 0 AS minor_id, DB_NAME() AS name, CAST(NULL AS nvarchar(4000)) AS value;

CREATE VIEW sys.sql_modules AS
SELECT object_id, CAST(NULL AS nvarchar(max)) AS definition FROM sys.views;

CREATE VIEW sys.indexes AS
SELECT object_id, name, index_id, CAST(IIF(is_primary = 1, 1, 2) AS tinyint) AS type,
       IIF(is_primary = 1, N'CLUSTERED', N'NONCLUSTERED') AS type_desc, CAST(1 AS bit) AS is_unique, is_primary AS is_primary_key,
       ~is_primary AS is_unique_constraint, CAST(0 AS bit) AS has_filter, CAST(NULL AS nvarchar(max)) AS filter_definition
FROM sys.base_keys WHERE position = 1;

CREATE VIEW sys.index_columns AS
SELECT object_id, index_id, position AS index_column_id, column_id, CAST(position AS tinyint) AS key_ordinal,
       CAST(0 AS bit) AS is_descending_key, CAST(0 AS bit) AS is_included_column
FROM sys.base_keys;

CREATE VIEW sys.foreign_keys AS
SELECT TOP 0 DB_NAME() AS name, 0 AS object_id, 0 AS schema_id, 0 AS parent_object_id, 0 AS referenced_object_id;

CREATE VIEW INFORMATION_SCHEMA.SCHEMATA AS
SELECT DB_NAME() AS CATALOG_NAME, name AS SCHEMA_NAME, USER_NAME() AS SCHEMA_OWNER FROM sys.schemas;

CREATE VIEW INFORMATION_SCHEMA.TABLES AS
SELECT DB_NAME() AS TABLE_CATALOG, schema_name AS TABLE_SCHEMA, name AS TABLE_NAME, IIF(type = 'V', 'VIEW', 'BASE TABLE') AS TABLE_TYPE
FROM sys.base_objects;

CREATE VIEW INFORMATION_SCHEMA.VIEWS AS
SELECT TABLE_CATALOG, TABLE_SCHEMA, TABLE_NAME, CAST(NULL AS nvarchar(4000)) AS VIEW_DEFINITION, 'NONE' AS CHECK_OPTION, 'NO' AS IS_UPDATABLE
FROM INFORMATION_SCHEMA.TABLES WHERE TABLE_TYPE = 'VIEW';

CREATE VIEW INFORMATION_SCHEMA.COLUMNS AS
SELECT DB_NAME() AS TABLE_CATALOG, schema_name AS TABLE_SCHEMA, o.name AS TABLE_NAME, c.name AS COLUMN_NAME,
       column_id AS ORDINAL_POSITION, CAST(NULL AS nvarchar(4000)) AS COLUMN_DEFAULT, IIF(is_nullable = 1, 'YES', 'NO') AS IS_NULLABLE,
       t.name AS DATA_TYPE, NULLIF(length, 0) AS CHARACTER_MAXIMUM_LENGTH,
       IIF(length <> 0, CAST(c.bytes AS int), NULL) AS CHARACTER_OCTET_LENGTH,
       IIF(family IN ('exact', 'float') AND t.name <> 'bit', c.digits, NULL) AS NUMERIC_PRECISION,
       CAST(CASE WHEN family = 'float' THEN 2 WHEN family = 'exact' AND t.name <> 'bit' THEN 10 END AS smallint) AS NUMERIC_PRECISION_RADIX,
       IIF(family = 'exact' AND t.name <> 'bit', CAST(c.scale AS int), NULL) AS NUMERIC_SCALE,
       IIF(family = 'time', CAST(c.scale AS smallint), NULL) AS DATETIME_PRECISION,
       CASE family WHEN 'text' THEN N'iso_1' WHEN 'unicode' THEN N'UNICODE' END AS CHARACTER_SET_NAME,
       IIF(family IN ('text', 'unicode'), collation, NULL) AS COLLATION_NAME
FROM sys.base_columns c JOIN sys.base_objects o ON o.object_id = c.object_id JOIN sys.base_types t ON t.type_id = c.type_id;

CREATE VIEW INFORMATION_SCHEMA.TABLE_CONSTRAINTS AS
SELECT DB_NAME() AS CONSTRAINT_CATALOG, schema_name AS CONSTRAINT_SCHEMA, k.name AS CONSTRAINT_NAME, DB_NAME() AS TABLE_CATALOG,
       schema_name AS TABLE_SCHEMA, o.name AS TABLE_NAME, IIF(is_primary = 1, 'PRIMARY KEY', 'UNIQUE') AS CONSTRAINT_TYPE,
       'NO' AS IS_DEFERRABLE, 'NO' AS INITIALLY_DEFERRED
FROM sys.base_keys k JOIN sys.base_objects o ON o.object_id = k.object_id WHERE position = 1;

CREATE VIEW INFORMATION_SCHEMA.KEY_COLUMN_USAGE AS
SELECT DB_NAME() AS CONSTRAINT_CATALOG, schema_name AS CONSTRAINT_SCHEMA, k.name AS CONSTRAINT_NAME, DB_NAME() AS TABLE_CATALOG,
       schema_name AS TABLE_SCHEMA, o.name AS TABLE_NAME, column_name AS COLUMN_NAME, position AS ORDINAL_POSITION
FROM sys.base_keys k JOIN sys.base_objects o ON o.object_id = k.object_id;

CREATE VIEW INFORMATION_SCHEMA.REFERENTIAL_CONSTRAINTS AS
SELECT TOP 0 DB_NAME() AS CONSTRAINT_CATALOG, DB_NAME() AS CONSTRAINT_SCHEMA, DB_NAME() AS CONSTRAINT_NAME,
       DB_NAME() AS UNIQUE_CONSTRAINT_CATALOG, DB_NAME() AS UNIQUE_CONSTRAINT_SCHEMA, DB_NAME() AS UNIQUE_CONSTRAINT_NAME,
       'SIMPLE' AS MATCH_OPTION, 'NO ACTION' AS UPDATE_RULE, 'NO ACTION' AS DELETE_RULE;

CREATE VIEW INFORMATION_SCHEMA.ROUTINES AS
SELECT TOP 0 DB_NAME() AS ROUTINE_CATALOG, DB_NAME() AS ROUTINE_SCHEMA, DB_NAME() AS ROUTINE_NAME, DB_NAME() AS ROUTINE_TYPE;

CREATE PROCEDURE xp_msver @optname nvarchar(128) AS
SELECT CAST(n AS smallint) AS [Index], CAST(name AS nvarchar(32)) AS Name, number AS Internal_Value, CAST(words AS nvarchar(120)) AS Character_Value
FROM (VALUES (1, 'ProductName', NULL, 'photozsql'), (2, 'ProductVersion', @@MICROSOFTVERSION / 256, SERVERPROPERTY('ProductVersion')),
             (3, 'Language', 1033, 'English (United States)'), (4, 'Platform', NULL, 'photozsql'), (15, 'WindowsVersion', NULL, NULL),
             (16, 'ProcessorCount', NULL, NULL), (19, 'PhysicalMemory', NULL, NULL)) v(n, name, number, words)
WHERE name = ISNULL(@optname, name)
ORDER BY 1;

CREATE PROCEDURE sp_databases AS
SELECT name AS DATABASE_NAME, CAST(NULL AS int) AS DATABASE_SIZE, CAST(NULL AS varchar(254)) AS REMARKS FROM sys.databases;

CREATE PROCEDURE sp_datatype_info @data_type int, @ODBCVer tinyint AS
SELECT name AS TYPE_NAME, code AS DATA_TYPE,
       CASE WHEN name IN ('text', 'image') THEN 2147483647 WHEN name = 'ntext' THEN 1073741823 WHEN name = 'uniqueidentifier' THEN 36
            WHEN family = 'unicode' THEN 4000 WHEN family IN ('text', 'binary') THEN 8000 ELSE digits END AS [PRECISION],
       CAST(CASE WHEN family = 'unicode' THEN 'N''' WHEN family = 'binary' THEN '0x' WHEN name LIKE '%money' THEN '$'
                 WHEN family NOT IN ('exact', 'float') THEN '''' END AS varchar(32)) AS LITERAL_PREFIX,
       CAST(IIF(family IN ('exact', 'float', 'binary'), NULL, '''') AS varchar(32)) AS LITERAL_SUFFIX,
       CAST(CASE WHEN name LIKE '%var%' THEN 'max length' WHEN bytes = 8000 THEN 'length' WHEN scale = 38 THEN 'precision,scale'
                 WHEN scale = 7 THEN 'scale' END AS varchar(32)) AS CREATE_PARAMS,
       CAST(1 AS smallint) AS NULLABLE, CAST(0 AS smallint) AS CASE_SENSITIVE,
       CAST(IIF(family IN ('text', 'unicode', 'time'), 3, 2) AS smallint) AS SEARCHABLE,
       CAST(CASE WHEN name = 'tinyint' THEN 1 WHEN family IN ('exact', 'float') AND name <> 'bit' THEN 0 END AS smallint) AS UNSIGNED_ATTRIBUTE,
       CAST(IIF(name LIKE '%money', 1, 0) AS smallint) AS MONEY,
       CAST(IIF(family IN ('exact', 'float') AND name <> 'bit', 0, NULL) AS smallint) AS AUTO_INCREMENT, name AS LOCAL_TYPE_NAME,
       CAST(IIF(family IN ('exact', 'time'), IIF(scale IN (7, 38), 0, scale), NULL) AS smallint) AS MINIMUM_SCALE,
       CAST(IIF(family IN ('exact', 'time'), scale, NULL) AS smallint) AS MAXIMUM_SCALE,
       CAST(IIF(odbc IN (91, 93), 9, odbc) AS smallint) AS SQL_DATA_TYPE,
       CAST(IIF(odbc IN (91, 93), odbc - 90, NULL) AS smallint) AS SQL_DATETIME_SUB,
       CASE WHEN family = 'float' THEN 2 WHEN family = 'exact' AND name <> 'bit' THEN 10 END AS NUM_PREC_RADIX,
       CAST(NULL AS smallint) AS INTERVAL_PRECISION, CAST(0 AS smallint) AS USERTYPE
FROM (SELECT *, CAST(IIF(odbc IN (91, 93) AND ISNULL(@ODBCVer, 2) = 2, odbc - 82, odbc) AS smallint) AS code FROM sys.base_types) t
WHERE ISNULL(@data_type, 0) IN (0, code)
ORDER BY code, digits DESC;

CREATE PROCEDURE sp_tables @table_name nvarchar(384), @table_owner nvarchar(384), @table_qualifier sysname,
                           @table_type varchar(100), @fUsePattern bit AS
SELECT TABLE_CATALOG AS TABLE_QUALIFIER, TABLE_SCHEMA AS TABLE_OWNER, TABLE_NAME, kind AS TABLE_TYPE, CAST(NULL AS varchar(254)) AS REMARKS
FROM (SELECT *, CAST(IIF(TABLE_TYPE = 'VIEW', 'VIEW', 'TABLE') AS varchar(32)) AS kind FROM INFORMATION_SCHEMA.TABLES) t
WHERE (@table_name IS NULL OR TABLE_NAME = @table_name OR ISNULL(@fUsePattern, 1) = 1 AND TABLE_NAME LIKE @table_name ESCAPE '\')
  AND (@table_owner IS NULL OR TABLE_SCHEMA = @table_owner OR ISNULL(@fUsePattern, 1) = 1 AND TABLE_SCHEMA LIKE @table_owner ESCAPE '\')
  AND (@table_type IS NULL OR CHARINDEX('''' + kind + '''', @table_type) > 0)
ORDER BY 4, 2, 3;

CREATE PROCEDURE sp_columns @table_name nvarchar(384), @table_owner nvarchar(384), @table_qualifier sysname,
                            @column_name nvarchar(384), @ODBCVer int, @fUsePattern bit, @NameScope int AS
SELECT TABLE_CATALOG AS TABLE_QUALIFIER, TABLE_SCHEMA AS TABLE_OWNER, TABLE_NAME, COLUMN_NAME,
       CAST(IIF(odbc IN (91, 93) AND ISNULL(@ODBCVer, 2) = 2, odbc - 82, odbc) AS smallint) AS DATA_TYPE, name AS TYPE_NAME,
       COALESCE(IIF(CHARACTER_MAXIMUM_LENGTH < 0, 0, CHARACTER_MAXIMUM_LENGTH), NUMERIC_PRECISION, digits) AS [PRECISION],
       COALESCE(IIF(CHARACTER_OCTET_LENGTH < 0, 0, CHARACTER_OCTET_LENGTH), bytes) AS LENGTH,
       CAST(COALESCE(NUMERIC_SCALE, DATETIME_PRECISION) AS smallint) AS SCALE, NUMERIC_PRECISION_RADIX AS RADIX,
       CAST(IIF(IS_NULLABLE = 'YES', 1, 0) AS smallint) AS NULLABLE, CAST(NULL AS varchar(254)) AS REMARKS, COLUMN_DEFAULT AS COLUMN_DEF,
       CAST(IIF(odbc IN (91, 93), 9, odbc) AS smallint) AS SQL_DATA_TYPE,
       CAST(IIF(odbc IN (91, 93), odbc - 90, NULL) AS smallint) AS SQL_DATETIME_SUB, CHARACTER_OCTET_LENGTH AS CHAR_OCTET_LENGTH,
       ORDINAL_POSITION, IS_NULLABLE, CAST(0 AS tinyint) AS SS_DATA_TYPE
FROM INFORMATION_SCHEMA.COLUMNS c JOIN sys.base_types t ON t.name = c.DATA_TYPE
WHERE (@table_name IS NULL OR TABLE_NAME = @table_name OR ISNULL(@fUsePattern, 1) = 1 AND TABLE_NAME LIKE @table_name ESCAPE '\')
  AND (@table_owner IS NULL OR TABLE_SCHEMA = @table_owner OR ISNULL(@fUsePattern, 1) = 1 AND TABLE_SCHEMA LIKE @table_owner ESCAPE '\')
  AND (@column_name IS NULL OR COLUMN_NAME = @column_name OR ISNULL(@fUsePattern, 1) = 1 AND COLUMN_NAME LIKE @column_name ESCAPE '\')
ORDER BY 2, 3, ORDINAL_POSITION;

CREATE PROCEDURE sp_pkeys @table_name sysname, @table_owner sysname, @table_qualifier sysname AS
SELECT DB_NAME() AS TABLE_QUALIFIER, schema_name AS TABLE_OWNER, o.name AS TABLE_NAME, column_name AS COLUMN_NAME,
       CAST(position AS smallint) AS KEY_SEQ, k.name AS PK_NAME
FROM sys.base_keys k JOIN sys.base_objects o ON o.object_id = k.object_id
WHERE is_primary = 1 AND o.name = @table_name AND schema_name = ISNULL(@table_owner, schema_name)
ORDER BY 2, 5;

CREATE PROCEDURE sp_statistics @table_name sysname, @table_owner sysname, @table_qualifier sysname, @index_name sysname,
                               @is_unique char(1), @accuracy char(1) AS
SELECT DB_NAME() AS TABLE_QUALIFIER, schema_name AS TABLE_OWNER, o.name AS TABLE_NAME, CAST(0 AS smallint) AS NON_UNIQUE,
       o.name AS INDEX_QUALIFIER, k.name AS INDEX_NAME, CAST(3 AS smallint) AS TYPE, CAST(position AS smallint) AS SEQ_IN_INDEX,
       column_name AS COLUMN_NAME, CAST('A' AS char(1)) AS COLLATION, CAST(NULL AS int) AS CARDINALITY, CAST(NULL AS int) AS PAGES,
       CAST(NULL AS varchar(128)) AS FILTER_CONDITION
FROM sys.base_keys k JOIN sys.base_objects o ON o.object_id = k.object_id
WHERE o.name = @table_name AND schema_name = ISNULL(@table_owner, schema_name) AND k.name LIKE ISNULL(@index_name, '%')
ORDER BY 6, 8;
