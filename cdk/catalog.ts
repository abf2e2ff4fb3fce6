import { Stack } from 'aws-cdk-lib';
import { CfnNamedQuery, CfnWorkGroup } from 'aws-cdk-lib/aws-athena';
import { CfnDatabase, CfnTable } from 'aws-cdk-lib/aws-glue';
import { Construct } from 'constructs';
import { LAKE_FOLDERS } from '../shared/lake/layout.ts';
import { SQL_TYPES, VIEW_NAMES, type ViewName, VIEWS, viewSql } from '../shared/lake/sql/views.ts';
import { type Column, PARTITION_COLUMN, TABLE_NAMES, type TableName, TABLES } from '../shared/model/tables.ts';
import { SAVED_QUERIES } from './saved-queries.ts';
import { QUERY_RESULTS_FOLDER, Storage } from './storage.ts';

interface CatalogProps {
  storage: Storage;
  firstDay: string;
  scanLimitGb: number;
}

/** What Athena needs: the Glue database with its tables and views, and a workgroup. */
export class Catalog extends Construct {
  readonly database: string;
  readonly workGroup: string;

  constructor(scope: Construct, id: string, props: CatalogProps) {
    super(scope, id);
    const { account: catalogId, stackName } = Stack.of(this);
    const name = stackName.toLowerCase().replaceAll('-', '_');
    this.database = new CfnDatabase(this, 'Database', { catalogId, databaseInput: { name } }).ref;
    const inputs = [
      ...TABLE_NAMES.map((table) => tableInput(table, props)),
      ...VIEW_NAMES.map((view) => viewInput(view, name)),
    ];
    for (const input of inputs) {
      new CfnTable(this, String(input.name), { catalogId, databaseName: this.database, tableInput: input });
    }

    const { key } = props.storage;
    this.workGroup = new CfnWorkGroup(this, 'WorkGroup', {
      name: stackName,
      recursiveDeleteOption: true,
      workGroupConfiguration: {
        enforceWorkGroupConfiguration: true,
        publishCloudWatchMetricsEnabled: true,
        bytesScannedCutoffPerQuery: props.scanLimitGb * 1e9,
        engineVersion: { selectedEngineVersion: 'Athena engine version 3' },
        resultConfiguration: {
          outputLocation: props.storage.lake.s3UrlForObject(QUERY_RESULTS_FOLDER),
          encryptionConfiguration: key
            ? { encryptionOption: 'SSE_KMS', kmsKey: key.keyArn }
            : { encryptionOption: 'SSE_S3' },
        },
      },
    }).ref;
    for (const [title, queryString] of Object.entries(SAVED_QUERIES)) {
      new CfnNamedQuery(this, title, { name: title, queryString, database: this.database, workGroup: this.workGroup });
    }
  }
}

const glueColumn = ({ name, type, comment }: Column): CfnTable.ColumnProperty => ({ name, type, comment });

function tableInput(name: TableName, { storage: { lake }, firstDay }: CatalogProps): CfnTable.TableInputProperty {
  const projection = `projection.${PARTITION_COLUMN.name}`;
  return {
    name,
    description: TABLES[name].description,
    tableType: 'EXTERNAL_TABLE',
    partitionKeys: [glueColumn(PARTITION_COLUMN)],
    parameters: {
      EXTERNAL: 'TRUE',
      classification: 'parquet',
      'projection.enabled': 'true',
      [`${projection}.type`]: 'date',
      [`${projection}.format`]: 'yyyy-MM-dd',
      // NOW is in UTC, and an operating day may be ahead of it.
      [`${projection}.range`]: `${firstDay},NOW+2DAYS`,
      [`${projection}.interval`]: '1',
      [`${projection}.interval.unit`]: 'DAYS',
    },
    storageDescriptor: {
      location: lake.s3UrlForObject(`${LAKE_FOLDERS.tables}${name}/`),
      columns: TABLES[name].columns.map(glueColumn),
      inputFormat: 'org.apache.hadoop.hive.ql.io.parquet.MapredParquetInputFormat',
      outputFormat: 'org.apache.hadoop.hive.ql.io.parquet.MapredParquetOutputFormat',
      serdeInfo: { serializationLibrary: 'org.apache.hadoop.hive.ql.io.parquet.serde.ParquetHiveSerDe' },
    },
  };
}

/** Athena reads a view from encoded JSON with Presto's types, while Glue's columns have Hive's. */
function viewInput(name: ViewName, database: string): CfnTable.TableInputProperty {
  const { description, columns } = VIEWS[name];
  const definition = JSON.stringify({
    originalSql: viewSql(name),
    catalog: 'awsdatacatalog',
    schema: database,
    columns: columns.map((column) => ({ name: column.name, type: SQL_TYPES[column.type] })),
  });
  return {
    name,
    description,
    tableType: 'VIRTUAL_VIEW',
    parameters: { presto_view: 'true', comment: 'Presto View' },
    viewOriginalText: `/* Presto View: ${Buffer.from(definition).toString('base64')} */`,
    viewExpandedText: '/* Presto View */',
    partitionKeys: [],
    storageDescriptor: { columns: columns.map(glueColumn), serdeInfo: {} },
  };
}
